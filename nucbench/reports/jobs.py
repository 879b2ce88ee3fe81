"""Stored jobs as plain rows, and the words that tell them apart."""

import json
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from nucbench.errors import InputError
from nucbench.reports.document import cell, shortened
from nucbench.sweeps.schema import SCHEMAS
from nucbench.sweeps.storage import Tables, read_tables, records

Row = Mapping[str, Any]
"""A row of ``norms.parquet`` with its JSON read, and with ``folder``, ``levels`` and ``terms``."""
Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)

# Columns of norms.parquet that are shown, under these headings, where they tell rows apart.
_SETTINGS = {
    "folder": "folder",
    "experiment": "experiment",
    "group": "group",
    "tensor": "tensor",
    "norm_kind": "kind",
    "method": "method",
    "requested_case": "case",
    "requested_solver": "solver",
    "compress": "compress",
    "tol": "tol",
    "time_limit": "time_limit",
    "memory_limit": "memory_limit",
    "seed": "seed",
    "threads": "threads",
    "repeat": "repeat",
}
_PREFIXES = {"options": "", "solver_options": "solver.", "case_options": "case."}
_TAKEN = {*SCHEMAS["norms"].names, *_SETTINGS.values(), "memory", "note"} - {"n", "m", "shape"}


def read_rows(folders: Sequence[str]) -> list[Row]:
    """The jobs of each folder, once however often it is named."""
    names = {Path(folder).resolve(): folder for folder in folders}.values()
    return [row for name in names for row in rows_of(read_tables(name), name)]


def rows_of(tables: Tables, folder: str = "") -> list[Row]:
    levels = grouped(records(tables.levels), lambda level: level["job_id"])
    terms = grouped(records(tables.decompositions), lambda term: term["job_id"])
    rows: list[Row] = []
    for row in records(tables.norms):
        job_id = row["job_id"]
        for name in (*_PREFIXES, "reference", "versions"):
            try:
                row[name] = dict(json.loads(row[name]))
            except (TypeError, ValueError):
                raise InputError(f"{folder}: job {job_id} has a damaged {name} column") from None
        parts = {"levels": levels.get(job_id, []), "terms": terms.get(job_id, [])}
        rows.append(row | parts | {"folder": folder})
    return rows


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The items with each key, in the order of their first appearance."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def settings(row: Row) -> dict[str, str]:
    """All that was asked of a job, by the headings that it is shown under."""
    shown = {heading: cell(row[name]) for name, heading in _SETTINGS.items()}
    for name, prefix in _PREFIXES.items():
        for key, value in row[name].items():
            heading = prefix + key
            shown[f"tensor.{key}" if heading in _TAKEN else heading] = cell(value)
    return shown | {"field": cell(row["field"]), "requested_k": cell(row["requested_k"])}


def problem(row: Row, *varying: str) -> Hashable:
    """Equal for runs of one job on one kind of machine, but for the ``varying`` settings."""
    ignored = {"folder", "repeat", *varying}
    kept = [pair for pair in settings(row).items() if pair[0].partition(".")[0] not in ignored]
    return row["tensor_digest"], row["cpu"], tuple(sorted(kept))


def differing(rows: Sequence[Row], ignored: Collection[str] = ()) -> dict[str, list[str]]:
    """A column for each setting that differs between the rows."""
    shown = [settings(row) for row in rows]
    headings = dict.fromkeys(heading for one in shown for heading in one if heading not in ignored)
    columns = {heading: [one.get(heading, "-") for one in shown] for heading in headings}
    return {h: list(map(shortened, cells)) for h, cells in columns.items() if len(set(cells)) > 1}


def size(row: Row, name: str) -> Any:
    """A job's n or m. A generator's own n need not be the tensor's side, as with matmul."""
    given = row["options"].get(name)
    return given if type(given) is int else row[name]


def has_label(row: Row) -> bool:
    """Whether an experiment named the job; by default the label is the generator's call."""
    generator, _, rest = row["label"].partition(" ")
    return generator != row["tensor"] or rest.partition("=")[0] not in ("", *row["options"])


def tensor_name(row: Row) -> str:
    """The experiment's label, or the generator with all its options."""
    words = [f"{key}={cell(value)}" for key, value in row["options"].items()]
    return shortened(row["label"] if has_label(row) else " ".join([row["tensor"], *words]))


def names(rows: Sequence[Row], ignored: Collection[str] = ()) -> list[str]:
    """Each row's tensor and field, and whatever else it takes to tell it from the others."""
    bases = [f"{tensor_name(row)}, {row['field']}" for row in rows]
    found = list(bases)
    for places in grouped(range(len(rows)), bases.__getitem__).values():
        columns = differing([rows[place] for place in places], ignored)
        for index, place in enumerate(places):
            found[place] += "".join(f", {key}={cells[index]}" for key, cells in columns.items())
    return found

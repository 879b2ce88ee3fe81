"""Plain-text tables: what the command prints after a sweep."""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from nucbench.reports import numbers
from nucbench.sweeps.storage import Tables, records

Row = Mapping[str, Any]

# Columns of norms.parquet that are shown, under these headings, where they tell rows apart.
_SETTINGS = {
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
_NUMERIC = {"n", "m", "norm", "k", "length", "time", "gap", "term", "weight", "seed"}


def sweep_summary(tables: Tables) -> str:
    """All that a sweep prints, given the rows of its own jobs."""
    rows = records(tables.norms)
    parts = [norms_table(rows)]
    if len(rows) == 1 and rows[0]["length"]:
        parts.append(decomposition_table(rows[0], records(tables.decompositions)))
    return "\n\n".join(parts)


def table(columns: Mapping[str, Sequence[str]], right: Collection[str] = ()) -> str:
    """Columns under their headings, flush left but for those named in ``right``."""
    padded = []
    for heading, cells in columns.items():
        texts = [printable(text) for text in (heading, *cells)]
        width = max(map(len, texts))
        padded.append([t.rjust(width) if heading in right else t.ljust(width) for t in texts])
    return "\n".join("  ".join(line).rstrip() for line in zip(*padded, strict=True))


def printable(text: str) -> str:
    """Users' text on one line, with no control character for a terminal to obey."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def cell(value: object) -> str:
    """A value as it is typed on the command line, or a dash if there is none."""
    if isinstance(value, bool):
        return str(value).lower()
    return "-" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def distinguishing_columns(rows: Sequence[Row]) -> dict[str, list[str]]:
    """The settings and plugin options that differ between rows, then the size and the field."""
    columns = {heading: [cell(row[name]) for row in rows] for name, heading in _SETTINGS.items()}
    for name, prefix in (("options", ""), ("solver_options", "solver."), ("case_options", "case.")):
        given = [json.loads(row[name]) for row in rows]
        for key in dict.fromkeys(key for options in given for key in options):
            columns[prefix + key] = [cell(options.get(key)) for options in given]
    if any(row["requested_k"] not in (None, row["k"]) for row in rows):
        columns["requested_k"] = [cell(row["requested_k"]) for row in rows]
    columns = {heading: cells for heading, cells in columns.items() if len(set(cells)) > 1}
    if all(row["n"] or not row["shape"] for row in rows):
        for name in ("n", "m"):
            # A generator's own n need not be the tensor's side, as with matmul.
            cells = [cell(json.loads(row["options"]).get(name, row[name])) for row in rows]
            columns.pop(name, None)
            if name == "n" or len(set(cells)) > 1:
                columns[name] = cells
    else:
        columns["shape"] = [cell(row["shape"]) for row in rows]
    return columns | {"field": [cell(row["field"]) for row in rows]}


def norms_table(rows: Sequence[Row]) -> str:
    """The paper's table, with the gap and the status."""
    columns = distinguishing_columns(rows) | {
        "norm": [numbers.norm_text(row["lower"], row["upper"], row["status"]) for row in rows],
        "k": [cell(row["k"]) for row in rows],
        "length": [cell(row["length"]) for row in rows],
        "time": ["-" if row["time"] is None else f"{row['time']:.3f}" for row in rows],
        "gap": ["-" if row["gap"] is None else numbers.gap_text(row["gap"]) for row in rows],
        "status": [row["status"] for row in rows],
    }
    if any(row["status"] != "certified" for row in rows):
        columns["stop_reason"] = [row["stop_reason"] for row in rows]
    return table(columns, _NUMERIC)


def decomposition_table(row: Row, terms: Sequence[Row]) -> str:
    """A job's weights and unit vectors, a line for each term and mode that differs."""
    order, with_imaginary = row["m"], row["field"] == "complex"
    names = ["u"] if row["symmetric"] else [f"u{mode + 1}" for mode in range(order)]
    product = f"u^{order}" if row["symmetric"] else " (x) ".join(names)
    columns: dict[str, list[str]] = {"term": [], "weight": [], "vector": []}
    for term in terms:
        for mode, name in enumerate(names):
            parts = zip(term["vectors_real"][mode], term["vectors_imag"][mode], strict=True)
            entries = [numbers.component_text(complex(*part), with_imaginary) for part in parts]
            vector = " ".join(entry if entry[0] == "-" else f" {entry}" for entry in entries)
            columns["term"].append("" if mode else str(term["term"] + 1))
            columns["weight"].append("" if mode else numbers.rounded(term["weight"], 7))
            columns["vector"].append(f"{name} = ({vector})")
    spectral = row["norm_kind"] == "spectral"
    title = "The best rank-one term is" if spectral else "The tensor is the sum of"
    return f"{title} weight * {product}:\n{table(columns, _NUMERIC)}"

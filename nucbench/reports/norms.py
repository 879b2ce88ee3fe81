"""The paper's table: a norm for each job, with its order, length and time."""

from collections.abc import Collection, Sequence

from nucbench.reports import jobs, numbers
from nucbench.reports.document import Table, cell, counted, shortened
from nucbench.reports.jobs import Row

NUMERIC = frozenset({"n", "m", "norm", "k", "length", "time", "gap", "seed"})
_MOST_MESSAGES = 5


def setting_columns(rows: Sequence[Row], ignored: Collection[str] = ()) -> dict[str, list[str]]:
    """The settings and plugin options that differ between rows, then the size and the field."""
    columns = jobs.differing(rows, {"field", *ignored})
    if all(row["requested_k"] in (None, row["k"]) for row in rows):
        columns.pop("requested_k", None)
    if len({row["label"] for row in rows}) > 1 and any(map(jobs.has_label, rows)):
        labels = [shortened(row["label"]) if jobs.has_label(row) else "-" for row in rows]
        columns = {"label": labels} | columns
    for name in ("n", "m"):
        columns.pop(name, None)
    if all(row["n"] or not row["shape"] for row in rows):
        for name in ("n", "m"):
            cells = [cell(jobs.size(row, name)) for row in rows]
            if name == "n" or len(set(cells)) > 1:
                columns[name] = cells
    else:
        columns["shape"] = [cell(row["shape"]) for row in rows]
    return columns | {"field": [cell(row["field"]) for row in rows]}


def norm_cell(row: Row) -> str:
    return numbers.norm_text(row["lower"], row["upper"], row["status"])


def result_columns(rows: Sequence[Row]) -> dict[str, list[str]]:
    columns = {
        "norm": [norm_cell(row) for row in rows],
        "k": [cell(row["k"]) for row in rows],
        "length": [cell(row["length"]) for row in rows],
        "time": [numbers.seconds_text(row["time"]) for row in rows],
        "gap": [numbers.gap_text(row["gap"]) for row in rows],
        "status": [row["status"] for row in rows],
    }
    if not all_certified(rows):
        columns["stop_reason"] = [row["stop_reason"] for row in rows]
    return columns


def all_certified(rows: Sequence[Row]) -> bool:
    return all(row["status"] == "certified" for row in rows)


def status_note(rows: Sequence[Row]) -> str:
    certified = [row["gap"] for row in rows if row["status"] == "certified"]
    note = f"Certified: {len(certified)} of {counted(len(rows), 'job')}"
    if certified:
        note += f", with a relative gap of at most {numbers.gap_text(max(certified))}"
    return f"{note}. Total time: {numbers.seconds_text(sum(row['time'] or 0 for row in rows))} s."


def failure_notes(rows: Sequence[Row]) -> list[str]:
    """What happened to the first few jobs that failed or were killed."""
    notes = [
        f"Job {name}: {shortened(row['message'])}"
        for row, name in zip(rows, jobs.names(rows), strict=True)
        if row["message"]
    ]
    rest = [f"There are {len(notes)} such messages; format=csv has them all."]
    return notes if len(notes) <= _MOST_MESSAGES else notes[:_MOST_MESSAGES] + rest


def title(rows: Sequence[Row]) -> str:
    """What the rows of one generator and one kind of norm have in common."""
    first, differing = rows[0], jobs.differing(rows)
    usual = {"method": "auto", "solver": "auto", "case": "auto", "compress": "true", "seed": "0"}
    shown = [*first["options"], *(f"solver.{key}" for key in first["solver_options"])]
    words = [
        f"{key}={shortened(value)}"
        for key, value in jobs.settings(first).items()
        if key not in differing and (key in shown or usual.get(key, value) != value)
    ]
    name = " ".join([f"tensor={first['tensor']}", *words])
    if jobs.has_label(first) and len({row["label"] for row in rows}) == 1:
        name = f"{shortened(first['label'])} ({name})"
    words = [f"{key}={shortened(first[key])}" for key in ("experiment", "group") if first[key]]
    within = f" ({' '.join(words)})" if words else ""
    return f"{first['norm_kind'].capitalize()} norms of {name}{within}"


def families(rows: Sequence[Row]) -> list[list[Row]]:
    """The rows that share a table."""
    return list(jobs.grouped(rows, lambda r: (r["group"], r["tensor"], r["norm_kind"])).values())


def tables(rows: Sequence[Row]) -> list[Table]:
    return [
        Table(
            title(family),
            setting_columns(family) | result_columns(family),
            NUMERIC,
            [status_note(family), *failure_notes(family)],
            ("gap", "status") if all_certified(family) else (),
            family[0]["norm_kind"],
        )
        for family in families(rows)
    ]

"""Choose what a report holds. An experiment that has a view of its own is shown in that."""

from collections.abc import Collection, Sequence

from nucbench.reports import decompositions, jobs, norms, printed, scaling, solvers
from nucbench.reports.document import Report, Table, counted, shortened
from nucbench.reports.jobs import Row

PARTS = ("norms", "solvers", "decompositions")
_VIEWS = {"paper": printed.tables, "scaling": scaling.tables, "solvers": solvers.tables}


def has_view(rows: Sequence[Row]) -> bool:
    return any(row["experiment"] in _VIEWS for row in rows)


def experiments(rows: Sequence[Row]) -> dict[str, list[Row]]:
    return jobs.grouped(rows, lambda row: str(row["experiment"] or ""))


def tables(rows: Sequence[Row], parts: Collection[str] = ()) -> list[Table]:
    """By default each experiment's own view, of which the solvers' summary is a part."""
    found = []
    for name, own in experiments(rows).items():
        if not parts or "norms" in parts:
            found += _VIEWS.get(name, norms.tables)(own) or norms.tables(own)
        if "solvers" in parts or (not parts and name not in ("paper", "scaling")):
            found += solvers.summary(own)
    return found


def report(rows: Sequence[Row], parts: Collection[str] = (), style: str = "auto") -> Report:
    """The chosen parts; by default all that suit the rows."""
    shown = rows if not parts or "decompositions" in parts else []
    displays = decompositions.displays(shown, style, whole=bool(parts))
    folders = jobs.grouped(rows, lambda row: str(row["folder"]))
    return Report(tables(rows, parts), displays, [_source(*pair) for pair in folders.items()])


def _source(folder: str, rows: Sequence[Row]) -> str:
    def listed(values: Collection[object]) -> str:
        return " or ".join(sorted(map(str, values)))

    versions = {row["versions"].get("nucbench") for row in rows}
    return (
        f"From {shortened(folder)}: {counted(len(rows), 'job')}, run by nucbench "
        f"{listed(versions)} on {listed({row['cpu'] for row in rows})} with "
        f"threads={listed({row['threads'] for row in rows})}. Times are in seconds."
    )

"""The view of ``experiment=paper``: each norm, order and length beside the printed one."""

from collections.abc import Sequence
from dataclasses import replace

from nucbench.reports import jobs, norms
from nucbench.reports.document import Table, cell, counted, shortened
from nucbench.reports.jobs import Row

LAST_PLACE = 1e-4
"""The paper prints four decimals."""

_BESIDE = {
    "norm": ("printed", "printed"),
    "k": ("printed k", "k"),
    "length": ("printed length", "length"),
}


def agrees(row: Row) -> bool | None:
    """Whether the bounds put the norm within the last place of the print; None if they cannot say.

    The bounds of a certified norm may be wider than that place, and then need only reach it.
    """
    try:
        printed = float(row["reference"].get("norm", row["reference"]["printed"]))
    except (KeyError, TypeError, ValueError):
        return None
    if row["status"] == "failed":
        return None
    if not row["lower"] - LAST_PLACE <= printed <= row["upper"] + LAST_PLACE:
        return False
    return True if row["status"] == "certified" else None


def is_longer(row: Row) -> bool:
    length = row["reference"].get("length")
    return isinstance(length, int) and (row["length"] or 0) > length


def tables(rows: Sequence[Row]) -> list[Table]:
    """A table for each family, and the comparison of them all under the last."""
    found = [_table(family) for family in norms.families(rows)]
    compared = [row for row in rows if "printed" in row["reference"]]
    verdicts = [agrees(row) for row in compared]
    total = (
        f"In all, {counted(len(compared), 'job')} with a printed norm. Certified and within 0.0001 "
        f"of it: {verdicts.count(True)}. Different: {verdicts.count(False)}. Undecided: "
        f"{verdicts.count(None)}. With a longer decomposition than the printed one: "
        f"{sum(map(is_longer, compared))}. Time: {sum(row['time'] or 0 for row in compared):.2f} s."
    )
    return [*found[:-1], replace(found[-1], notes=[*found[-1].notes, total])]


def _table(rows: Sequence[Row]) -> Table:
    labelled = all(map(jobs.has_label, rows))
    columns = norms.setting_columns(rows, rows[0]["options"] if labelled else ())
    for heading, cells in norms.result_columns(rows).items():
        columns[heading] = cells
        if heading in _BESIDE:
            beside, key = _BESIDE[heading]
            columns[beside] = [shortened(cell(row["reference"].get(key))) for row in rows]
    misprints = jobs.grouped(rows, lambda row: cell(row["reference"].get("misprint", "")))
    notes = [
        f"Misprint in {jobs.tensor_name(r[0])}: {text}" for text, r in misprints.items() if text
    ]
    if any(remarks := [_remark(row) for row in rows]):
        columns["note"] = remarks
    return Table(
        norms.title(rows),
        columns,
        norms.NUMERIC | {heading for heading, _ in _BESIDE.values()},
        [*notes, norms.status_note(rows), *norms.failure_notes(rows)],
        ("gap", "status") if norms.all_certified(rows) else (),
        rows[0]["norm_kind"],
    )


def _remark(row: Row) -> str:
    remarks = {
        "misprint": "misprint" in row["reference"],
        "DIFFERS": agrees(row) is False,
        "longer": is_longer(row),
    }
    return ", ".join(remark for remark, holds in remarks.items() if holds)

"""Markdown, with GitHub's tables."""

import re

from nucbench.reports.document import Report, Table, printable
from nucbench.reports.text import aligned

# An underscore within a word is plain text, and so are brackets that hold two numbers.
_SPECIAL = re.compile(
    r"[\\`*|~$#@&<>]|(?<![^\W_])_|_(?![^\W_])|"
    r"\[(?![-+.\de]+, [-+.\de]+\](?![(\[:]))|:(?=\S)|(?<=www)\."
)
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;"}


def escaped(text: str) -> str:
    return _SPECIAL.sub(lambda found: _ENTITIES.get(found[0], f"\\{found[0]}"), printable(text))


def render(report: Report) -> str:
    parts = []
    for table in report.tables:
        parts += [f"### {escaped(table.title)}", _table(table), *map(escaped, table.notes)]
    for display in report.displays:
        listing = "\n".join(["```", *display.lines, "```"])
        parts += [f"#### {escaped(display.title)}", escaped(display.sentence), listing]
    return "\n\n".join([*parts, *map(escaped, report.sources)]) + "\n"


def _table(table: Table) -> str:
    columns = {escaped(h): list(map(escaped, cells)) for h, cells in table.columns.items()}
    headings, *rows = aligned(columns, table.numeric)
    rule = "|".join(
        "-" * (len(padded) + 1) + (":" if heading in table.numeric else "-")
        for padded, heading in zip(headings, table.columns, strict=True)
    )
    first, *rest = (f"| {' | '.join(line)} |" for line in (headings, *rows))
    return "\n".join([first, f"|{rule}|", *rest])

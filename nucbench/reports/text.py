"""Plain text: what the command prints after a sweep, and the default format of a report."""

import textwrap
import unicodedata
from collections.abc import Collection, Mapping, Sequence

from nucbench.reports import contents, jobs, norms, numbers
from nucbench.reports.document import Report, Table, printable
from nucbench.reports.document import cell as cell
from nucbench.reports.jobs import Row
from nucbench.sweeps.storage import Tables

_PROSE_WIDTH = 100


def sweep_summary(tables: Tables) -> str:
    """All that a sweep prints, given the rows of its own jobs."""
    rows = jobs.rows_of(tables)
    if contents.has_view(rows):
        parts = [_titled(found) for found in contents.tables(rows)]
    else:
        parts = [table(norms.setting_columns(rows) | norms.result_columns(rows), norms.NUMERIC)]
    if len(rows) == 1 and rows[0]["length"]:
        parts.append(_unit_terms(rows[0]))
    return "\n\n".join(parts)


def render(report: Report) -> str:
    parts = [_titled(found) for found in report.tables]
    for display in report.displays:
        lines = [f"  {line}".rstrip() for line in display.lines]
        parts.append("\n".join([printable(display.title), display.sentence, *lines]))
    return "\n\n".join([*parts, "\n".join(map(_paragraph, report.sources))]) + "\n"


def table(columns: Mapping[str, Sequence[str]], right: Collection[str] = ()) -> str:
    """Columns under their headings, flush left but for those named in ``right``."""
    return "\n".join("  ".join(line).rstrip() for line in aligned(columns, right))


def aligned(columns: Mapping[str, Sequence[str]], right: Collection[str]) -> list[tuple[str, ...]]:
    """The headings and then each row, with every cell padded to its column's width."""
    padded = []
    for heading, cells in columns.items():
        texts = [printable(text) for text in (heading, *cells)]
        widths = [_width(text) for text in texts]
        widest = max(widths)
        pairs = [(text, " " * (widest - width)) for text, width in zip(texts, widths, strict=True)]
        padded.append([pad + text if heading in right else text + pad for text, pad in pairs])
    return list(zip(*padded, strict=True))


def _width(text: str) -> int:
    """On a terminal an accent takes no cell, and a Chinese character takes two."""
    if text.isascii():
        return len(text)
    spacing = [c for c in text if not unicodedata.combining(c)]
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in spacing)


def _titled(found: Table) -> str:
    body = table(found.columns, found.numeric)
    return "\n".join([printable(found.title), body, *map(_paragraph, found.notes)])


def _paragraph(text: str) -> str:
    return textwrap.fill(
        printable(text), _PROSE_WIDTH, break_long_words=False, break_on_hyphens=False
    )


def _unit_terms(row: Row) -> str:
    """A job's weights and unit vectors, a line for each term and mode that differs."""
    order, with_imaginary = row["m"], row["field"] == "complex"
    names = ["u"] if row["symmetric"] else [f"u{mode + 1}" for mode in range(order)]
    product = f"u^{order}" if row["symmetric"] else " (x) ".join(names)
    columns: dict[str, list[str]] = {"term": [], "weight": [], "vector": []}
    for term in row["terms"]:
        for mode, name in enumerate(names):
            parts = zip(term["vectors_real"][mode], term["vectors_imag"][mode], strict=True)
            entries = [numbers.component_text(complex(*part), with_imaginary) for part in parts]
            vector = " ".join(entry if entry[0] == "-" else f" {entry}" for entry in entries)
            columns["term"].append("" if mode else str(term["term"] + 1))
            columns["weight"].append("" if mode else numbers.rounded(term["weight"], 7))
            columns["vector"].append(f"{name} = ({vector})")
    spectral = row["norm_kind"] == "spectral"
    title = "The best rank-one term is" if spectral else "The tensor is the sum of"
    return f"{title} weight * {product}:\n{table(columns, ('term', 'weight'))}"

"""Find the table in a text file: where its rows start, what separates cells, and its header."""

import csv
import re
from collections.abc import Iterable, Iterator

from nucbench.errors import InputError
from nucbench.expressions.options import quoted
from nucbench.files import columns
from nucbench.files.numerals import is_number
from nucbench.files.source import Line, at_line

MAX_TITLE_LINES = 1000
MAX_ROW_LENGTH = 10_000
_SEPARATORS = (";", "\t", "|", ",", " ")
_SPACED_VALUE = re.compile(r"[+-]?[0-9]{1,3}( [0-9]{3})+([.,][0-9]*)?|.*[a-zA-Z]{2}.*")
_LONE_SIGN = re.compile(r"(?<=[0-9.]) ([+-]) +(?=[0-9.])")


def split(line: Line, separator: str) -> list[str]:
    """A line's cells, without the empty ones that a spreadsheet adds on the right."""
    text = line.text
    if len(text) > MAX_ROW_LENGTH:
        raise at_line(line.number, f"the row is past the limit of {MAX_ROW_LENGTH:,} characters")
    if separator == " ":
        if " + " in text or " - " in text:
            text = _LONE_SIGN.sub(r"\1", text)
        return text.replace('"', " ").split()
    if '"' in text:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    else:
        cells = text.split(separator)
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _numbers(cells: Iterable[str]) -> int:
    """How many cells are numbers. A lone i or j is more likely a column's name."""
    return sum(is_number(cell) and any(map(str.isdigit, cell)) for cell in cells)


def find_rows(lines: Iterator[Line]) -> tuple[list[Line], Line]:
    """The title and header lines, and the first line that is mostly numbers.

    A faulty first entry must count as an entry, and be refused, not pass for a title.
    """
    above: list[Line] = []
    for line in lines:
        words = re.findall(r'[^\s,;|"]+', line.text[:MAX_ROW_LENGTH])
        numbers = _numbers(words)
        starts_with_index = words and words[0].isdigit() and "x" not in words
        leading = len(words) > 2 and _numbers(words[:3]) == 3  # A long remark may follow.
        if leading or 2 * numbers > len(words) - bool(starts_with_index):
            return above, line
        above.append(line)
        if len(above) > MAX_TITLE_LINES:
            raise at_line(line.number, "still no row of indices and a value")
    raise InputError("the file holds no row of indices and a value")


def find_separator(line: Line) -> str:
    """The first separator that makes a row all numbers, or else the one that finds the most."""
    options = {separator: split(line, separator) for separator in _SEPARATORS}
    # Splitting at every space would turn the value 1 500 into an index and 500.
    if len(options["\t"]) > 1 and _SPACED_VALUE.fullmatch(options["\t"][-1].strip()):
        return "\t"
    for separator, cells in options.items():
        filled = [cell for cell in cells if cell.strip()]
        if len(filled) > 1 and all(map(is_number, filled)):
            return separator
    return max(options, key=lambda separator: _numbers(options[separator]))


def find_columns(
    above: list[Line], sample: list[Line], separator: str, shape: tuple[int, ...] | None
) -> columns.Columns:
    """The columns that the header names, if there is one, or else that the first rows suggest."""
    first, rows = sample[0], [split(line, separator) for line in sample]
    width = len(rows[0])
    margin = next(k for k, cell in enumerate([*rows[0], "end"]) if cell.strip())
    if width - margin < 2:
        raise at_line(first.number, f"{quoted(first.text)} is not a row of indices and a value")
    rows = [row[margin:] for row in rows]
    if names := _header(above, first, separator, margin, width):
        indices, values, used = columns.from_header(names, rows, shape)
    elif len(rows[0]) > 2 and separator != " " and rows[0] == [*map(str, range(len(rows[0])))]:
        cause = "this may be an entry or the columns' numbers; put names above or in its place"
        raise at_line(first.number, cause)
    else:
        indices, values, used = columns.from_rows(rows, shape)
    if not indices:
        raise at_line(first.number, "the rows have no index")
    return columns.Columns(
        [k + margin for k in indices], [k + margin for k in values], used + margin
    )


def _header(above: list[Line], first: Line, separator: str, margin: int, width: int) -> list[str]:
    """The nearest line whose names are known, or else the nearest with a name for each column."""
    fallback: list[str] = []
    for line in reversed(above):
        text = (line.text or line.comment.lstrip("#% "))[:MAX_ROW_LENGTH]
        names = columns.names_of(split(line._replace(text=text), separator))[margin:]
        fits = len(names) == width - margin
        if line.text and fits and names[0].isdigit():
            raise at_line(line.number, f"{quoted(text)} is neither an entry nor a header")
        known = len(names) > 1 and columns.is_header(names)
        # A comment or a title may happen to have one word for each column.
        prose = separator == " " or not line.text
        if known and (fits or (not prose and len(names) > width - margin)):
            return names
        if prose or fallback or not all(names[1:]):
            continue
        if fits:
            fallback = names
        elif known or len(names) > 2:
            cause = f"the row has {width} columns, but the header on line {line.number} has"
            raise at_line(first.number, f"{cause} {len(names) + margin}")
    return fallback

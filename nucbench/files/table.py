"""Rows of indices and values: CSV and TSV tables, FROSTT files and the body of an sptensor."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from nucbench.errors import InputError
from nucbench.expressions.options import quoted, sides
from nucbench.files import columns
from nucbench.files.coordinates import Coordinates, assemble
from nucbench.files.numerals import Numerals, is_number
from nucbench.files.options import Options
from nucbench.files.source import Line, at_line
from nucbench.tensors.symmetric import Tensor
from nucbench.types import Array

MAX_TITLE_LINES = 1000
MAX_ROW_LENGTH = 10_000
BATCH = 2000
_SEPARATORS = (";", "\t", "|", ",", " ")
_LONE_SIGN = re.compile(r"(?<=[0-9.]) ([+-]) +(?=[0-9.])")


def read_table(lines: Iterator[Line], options: Options) -> Tensor:
    """The tensor of a table, or of a FROSTT file with or without its two lines of sizes."""
    above, first = _find_rows(lines)
    rows = chain([first], (line for line in lines if line.text))
    head = list(islice(rows, 3))
    if stated := _stated_sizes(head):
        shape, count = stated
        options.check_shape(shape)
        options = replace(options, shape=shape)
        listed = read_counted(chain(head[2:], rows), count, head[1].number, options)
    else:
        listed = _read_rows(above, chain(head, rows), options)
    return assemble(listed, options)


def read_counted(rows: Iterator[Line], count: int, after: int, options: Options) -> Coordinates:
    """Exactly ``count`` entries of a tensor of known shape, which follow the line ``after``."""
    if first := next(rows, None):
        listed = _read_rows([], chain([first], rows), options)
    else:
        listed = Coordinates(np.zeros((0, len(options.shape or ()))), np.zeros(0), np.zeros(0))
    if len(listed.values) > count:
        raise listed.error(count, f"there are more than the {count:,} entries announced")
    if len(listed.values) < count:
        last = int(listed.places[-1]) if first else after
        raise at_line(
            last, f"the file is truncated after {len(listed.values):,} of {count:,} entries"
        )
    return listed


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


def _find_rows(lines: Iterator[Line]) -> tuple[list[Line], Line]:
    """The title and header lines, and the first line that is mostly numbers.

    A faulty first entry must count as an entry, and be refused, not pass for a title.
    """
    above: list[Line] = []
    for line in lines:
        words = re.findall(r'[^\s,;|"]+', line.text[:MAX_ROW_LENGTH])
        numbers = _numbers(words)
        starts_with_index = words and words[0].isdigit() and "x" not in words
        if 2 * numbers > len(words) or (starts_with_index and 2 * numbers == len(words)):
            return above, line
        above.append(line)
        if len(above) > MAX_TITLE_LINES:
            raise at_line(line.number, "still no row of indices and a value")
    raise InputError("the file holds no row of indices and a value")


def _stated_sizes(head: list[Line]) -> tuple[tuple[int, ...], int] | None:
    """The shape and count of an extended FROSTT file, which starts ``order count``, ``sides``."""
    rows = [line.text.split() for line in head]
    if len(rows) < 2 or not all(re.fullmatch("[0-9]{1,18}", word) for word in rows[0] + rows[1]):
        return None
    # The rows of a vector have two columns too, but all of them do.
    if len(rows[0]) != 2 or len(rows[1]) != int(rows[0][0]) or list(map(len, rows)) == [2, 2, 2]:
        return None
    return sides([int(word) for word in rows[1]]), int(rows[0][1])


def _separator(line: Line) -> str:
    """The first separator that makes a row all numbers, or else the one that finds the most."""
    options = {separator: split(line, separator) for separator in _SEPARATORS}
    for separator, cells in options.items():
        filled = [cell for cell in cells if cell.strip()]
        if len(filled) > 1 and all(map(is_number, filled)):
            return separator
    return max(options, key=lambda separator: _numbers(options[separator]))


def _layout(
    above: list[Line], line: Line, rows: list[list[str]], separator: str, options: Options
) -> columns.Columns:
    """The columns that the header names, if there is one, or else that the rows suggest."""
    width = len(rows[0])
    margin = next(k for k, cell in enumerate([*rows[0], "end"]) if cell.strip())
    if width - margin < 2:
        raise at_line(line.number, f"{quoted(line.text)} is not a row of indices and a value")
    for candidate in reversed(above):
        prose = separator == " " or not candidate.text
        text = candidate.text or candidate.comment.lstrip("#% ")
        names = columns.names_of(split(candidate._replace(text=text[:MAX_ROW_LENGTH]), separator))
        if candidate.text and len(names) == width and names[margin].isdigit():
            raise at_line(candidate.number, f"{quoted(text)} is neither an entry nor a header")
        # A comment or a title may happen to have one word for each column.
        if prose and (len(names) != width or not columns.is_header(names)):
            continue
        if len(names) == width:
            indices, values = columns.from_header(names[margin:], options.shape)
            break
        if len(names) > margin + 2 or (len(names) > 1 and columns.is_header(names)):
            cause = f"the row has {width} columns, but the header on line {candidate.number} has"
            raise at_line(line.number, f"{cause} {len(names)}")
    else:
        if (
            width > 2
            and separator != " "
            and rows[0][margin:] == [*map(str, range(width - margin))]
        ):
            cause = "this may be an entry or the columns' numbers; put names above or in its place"
            raise at_line(line.number, cause)
        indices, values = columns.from_rows([row[margin:] for row in rows], options.shape)
    if not indices:
        raise at_line(line.number, "the rows have no index")
    return columns.Columns([k + margin for k in indices], [k + margin for k in values])


def _read_rows(above: list[Line], lines: Iterator[Line], options: Options) -> Coordinates:
    batch = list(islice(lines, BATCH))
    first, separator = batch[0], _separator(batch[0])
    width = len(split(first, separator))
    numerals = Numerals(options.decimal, semicolons=separator == ";")
    layout, blocks, places = None, [], []
    while batch:
        rows = [split(line, separator) for line in batch]
        layout = layout or _layout(above, first, rows, separator, options)
        blocks.append(_convert(batch, rows, width, layout, numerals))
        places.append(np.array([line.number for line in batch]))
        batch = list(islice(lines, BATCH))
    numerals.finish()
    indices, values = (np.concatenate(part) for part in zip(*blocks, strict=True))
    return Coordinates(indices, values, np.concatenate(places))


def _convert(
    batch: list[Line],
    rows: list[list[str]],
    width: int,
    layout: columns.Columns,
    numerals: Numerals,
) -> tuple[Array, Array]:
    """The indices and values of a batch of rows."""
    for k, row in enumerate(rows):
        if len(row) != width:
            # Typed files mix tabs and spaces.
            rows[k] = batch[k].text.split() if "\t" in batch[k].text else row
            if len(rows[k]) != width:
                cause = f"the row has {len(row)} columns, but the first has {width}"
                raise at_line(
                    batch[k].number, cause + "; is the file truncated?" * (len(row) < width)
                )

    def column(position: int) -> Array:
        return numerals.read([row[position] for row in rows], lambda k: f"line {batch[k].number}")

    indices = np.column_stack([column(position) for position in layout.indices])
    values, *imaginary = map(column, layout.values)
    if imaginary:
        if (mixed := (values.imag != 0) | (imaginary[0].imag != 0)).any():
            raise at_line(batch[np.argmax(mixed)].number, "a real or imaginary part is complex")
        values = values + 1j * imaginary[0] if imaginary[0].any() else values
    return indices, values

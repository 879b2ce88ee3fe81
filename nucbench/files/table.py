"""Rows of indices and values: CSV and TSV tables, FROSTT files and the body of an sptensor."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from nucbench.expressions.options import sides
from nucbench.files.columns import Columns
from nucbench.files.coordinates import Coordinates, assemble, check_part
from nucbench.files.layout import find_columns, find_rows, find_separator, split
from nucbench.files.numerals import Numerals
from nucbench.files.options import Options
from nucbench.files.source import Line, at_line
from nucbench.tensors.symmetric import Tensor
from nucbench.types import Array

BATCH = 2000


def read_table(lines: Iterator[Line], options: Options) -> Tensor:
    """The tensor of a table, or of a FROSTT file with or without its two lines of sizes."""
    above, first = find_rows(lines)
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


def _stated_sizes(head: list[Line]) -> tuple[tuple[int, ...], int] | None:
    """The shape and count of an extended FROSTT file, which starts ``order count``, ``sides``."""
    rows = [line.text.split() for line in head]
    if len(rows) < 2 or not all(re.fullmatch("[0-9]{1,18}", word) for word in rows[0] + rows[1]):
        return None
    # The rows of a vector have two columns too, but all of them do.
    if len(rows[0]) != 2 or len(rows[1]) != int(rows[0][0]) or list(map(len, rows)) == [2, 2, 2]:
        return None
    return sides([int(word) for word in rows[1]]), int(rows[0][1])


def _read_rows(above: list[Line], lines: Iterator[Line], options: Options) -> Coordinates:
    batch = list(islice(lines, BATCH))
    separator = find_separator(batch[0])
    columns = find_columns(above, batch, separator, options.shape)
    headed = any(line.text for line in above)
    numerals = Numerals(
        options.decimal, regional=separator == ";" or (separator == "\t" and headed)
    )
    blocks = []
    while batch:
        places = np.array([line.number for line in batch])
        blocks.append((*_convert(batch, separator, columns, numerals), places))
        if batch := list(islice(lines, BATCH)):
            check_part(Coordinates(*blocks[-1]), options)
    numerals.finish()
    indices, values, places = (np.concatenate(part) for part in zip(*blocks, strict=True))
    return Coordinates(indices, values, places)


def _convert(
    batch: list[Line], separator: str, columns: Columns, numerals: Numerals
) -> tuple[Array, Array]:
    """The indices and values of a batch of rows."""
    rows = [split(line, separator) for line in batch]
    widths = range(max(columns.indices + columns.values) + 1, columns.width + 1)
    for k, row in enumerate(rows):
        if len(row) not in widths:
            # Typed files mix tabs and spaces.
            rows[k] = split(batch[k], " ") if separator == "\t" else row
            if len(rows[k]) not in widths:
                cause = f"expected {columns.width} columns, not {len(row)}"
                short = "; a cell is empty or the file is truncated" * (len(row) < columns.width)
                raise at_line(batch[k].number, cause + short)

    def column(position: int) -> Array:
        return numerals.read([row[position] for row in rows], lambda k: f"line {batch[k].number}")

    indices = np.column_stack([column(position) for position in columns.indices])
    values, *imaginary = map(column, columns.values)
    if imaginary:
        if (mixed := (values.imag != 0) | (imaginary[0].imag != 0)).any():
            raise at_line(batch[np.argmax(mixed)].number, "a real or imaginary part is complex")
        values = values + 1j * imaginary[0] if imaginary[0].any() else values
    return indices, values

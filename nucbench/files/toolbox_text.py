"""The text files of the Tensor Toolbox and pyttb: ``tensor``, ``sptensor`` and ``ktensor``."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nucbench.errors import InputError
from nucbench.expressions.options import quoted, shape_text
from nucbench.files.coordinates import assemble
from nucbench.files.factored import kruskal
from nucbench.files.numerals import Numerals
from nucbench.files.options import Options
from nucbench.files.source import Line, at_line
from nucbench.files.table import BATCH, read_counted
from nucbench.limits import check_dense_size
from nucbench.tensors.symmetric import Tensor
from nucbench.types import Array

_KINDS = ("tensor", "sptensor", "ktensor", "matrix")


def type_line(head: list[Line]) -> int | None:
    """Where among a file's first lines its type stands, if the order follows on its own line."""
    filled = [(k, line.text.strip().lower()) for k, line in enumerate(head) if line.text]
    for (k, word), (_, following) in zip(filled, [*filled[1:], (0, "0")], strict=False):
        if word in _KINDS and following.isdigit():
            return k
        if word[0].isdigit() and word[-1].isdigit():
            break
    return None


def read_toolbox(lines: Iterator[Line], options: Options) -> Tensor:
    """The tensor of a file whose next line is its type."""
    reader = _Reader(lines, Numerals(options.decimal))
    kind = reader.line("the type").strip().lower()
    if kind == "matrix":
        raise reader.error(
            "MATLAB lists a matrix by columns and pyttb by rows; if by columns, or if you export "
            "it as a tensor, the first line should say tensor"
        )
    shape = reader.shape()
    options.check_shape(shape)
    if kind == "sptensor":
        return _sparse(reader, replace(options, shape=shape))
    if kind == "tensor":
        check_dense_size(shape)
        tensor = reader.values(math.prod(shape), "values").reshape(shape, order="F")
        reader.finish()
        return tensor
    (rank,) = reader.counts(1, "the rank")
    weights = reader.values(rank, "weights")
    factors = [_factor(reader, side, rank) for side in shape]
    reader.finish()
    return kruskal(weights, factors)


def _sparse(reader: "_Reader", options: Options) -> Tensor:
    (count,) = reader.counts(1, "the number of entries")
    listed = read_counted(reader.lines, count, reader.number, options)
    inner = (listed.indices.real > 0) & (listed.indices.real < np.array(options.shape))
    if options.index_base is None and count and inner.all():
        raise InputError(
            "no index is 0 or reaches its side, so they may count from either; give index_base=1, "
            "which is the Toolbox's default, or index_base=0"
        )
    return assemble(listed, options)


def _factor(reader: "_Reader", side: int, rank: int) -> Array:
    if (word := reader.line("a factor").strip()).lower() != "matrix":
        raise reader.error(f"expected the word matrix, not {quoted(word)}")
    if (found := reader.shape(least=0)) != (side, rank):
        raise reader.error(f"the factor should be {side}x{rank}, not {shape_text(found)}")
    return reader.values(side * rank, "values of a factor").reshape(side, rank)


class _Reader:
    def __init__(self, lines: Iterator[Line], numerals: Numerals) -> None:
        self.lines = (line for line in lines if line.text)
        self.numerals, self.number = numerals, 0

    def error(self, cause: str) -> InputError:
        return at_line(self.number, cause)

    def line(self, what: str) -> str:
        line = next(self.lines, None)
        if line is None:
            raise self.error(f"the file is truncated before {what}")
        self.number = line.number
        return line.text

    def counts(self, length: int, what: str, least: int = 0) -> tuple[int, ...]:
        text = self.line(what)
        words = text.split(maxsplit=length)
        whole = all(re.fullmatch("[0-9]{1,18}", word) and int(word) >= least for word in words)
        if len(words) != length or not whole:
            raise self.error(f"expected {what}, not {quoted(text)}")
        return tuple(map(int, words))

    def shape(self, least: int = 1) -> tuple[int, ...]:
        (order,) = self.counts(1, "the order", least=1)
        return self.counts(order, f"{order} sides", least)

    def values(self, count: int, what: str) -> Array:
        """The next ``count`` numbers, which end at the end of a line."""
        blocks, found = [np.zeros(0)], 0
        while found < count:
            cells: list[str] = []
            places: list[int] = []
            while len(cells) < min(BATCH, count - found):
                line = next(self.lines, None)
                if line is None:
                    read = found + len(cells)
                    raise self.error(f"the file is truncated after {read:,} of {count:,} {what}")
                self.number, words = line.number, line.text.split()
                cells += words
                places += [line.number] * len(words)
            blocks.append(self._convert(cells, places))
            found += len(cells)
        if found > count:
            raise self.error(f"there are more than the {count:,} {what} announced")
        return np.concatenate(blocks)

    def _convert(self, cells: list[str], places: list[int]) -> Array:
        return self.numerals.read(cells, lambda k: f"line {places[k]}")

    def finish(self) -> None:
        if line := next(self.lines, None):
            raise at_line(line.number, f"{quoted(line.text)} comes after all the values announced")
        self.numerals.finish()

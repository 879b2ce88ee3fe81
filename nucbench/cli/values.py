"""Read ``key=value`` arguments, and the ranges and lists that make a sweep."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from nucbench.cli.keys import TEXT_KEYS
from nucbench.errors import InputError

MAX_JOBS = 100_000


class Value(NamedTuple):
    """One value of a key, and how it was written, for an option that wants text."""

    parsed: Any
    text: str


Axes = dict[str, list[Value]]


def axis(key: str, written: object) -> list[Value]:
    """The values that a key sweeps over, from the command line or from an experiment's YAML."""
    if isinstance(written, list) and not (key == "shape" and all(type(x) is int for x in written)):
        values = [
            value
            for item in written
            for value in ([literal(item)] if isinstance(item, list) else axis(key, item))
        ]
    elif not isinstance(written, str) or key in TEXT_KEYS:
        values = [literal(written)]
    else:
        every = (value for piece in _pieces(written) for value in _expand(key, piece.strip()))
        values = list(islice(every, MAX_JOBS + 1))
    if not values:
        raise InputError(f"{key}={written} holds no value")
    check_size(len(values))
    return values


def literal(value: object) -> Value:
    return Value(value, str(value))


def check_size(jobs: int) -> None:
    if jobs > MAX_JOBS:
        raise InputError(f"the sweep is past the limit of {MAX_JOBS:,} jobs")


def _pieces(text: str) -> Sequence[str]:
    """Split at the commas that are outside brackets and quotes."""
    pieces, depth = [""], 0
    for token in re.findall(r"""'[^']*'|"[^"]*"|.""", text, re.DOTALL):
        depth += (token in "([{") - (token in ")]}")
        if token == "," and depth <= 0:
            pieces.append("")
        else:
            pieces[-1] += token
    return pieces


def _expand(key: str, piece: str) -> Iterator[Value]:
    if not piece:
        raise InputError(f"{key} has an empty value; write {key}=a or {key}=a,b")
    if ends := re.fullmatch(r"([+-]?\d{1,30})\.\.([+-]?\d{1,30})", piece):
        first, last = map(int, ends.groups())
        if first > last:
            raise InputError(f"the range {key}={piece} is empty; write {key}={last}..{first}")
        yield from map(literal, range(first, last + 1))
    elif re.fullmatch(r"[\d.e+-]*\.\.[\d.e+-]*", piece):
        raise InputError(f"{key}={piece} is not a range of whole numbers, such as {key}=2..10")
    else:
        try:
            override = _parser().parse_override(f"key={piece}")
            if override.is_discrete_sweep() and not piece.startswith("glob"):
                yield from (
                    value
                    for text in override.sweep_string_iterator()
                    for value in _expand(key, text)
                )
            elif override.is_sweep_override():
                raise InputError(f"{key}={piece} cannot be swept; use a..b, a,b or range(a,b,step)")
            else:
                yield Value(override.value(), piece)
        except InputError:
            raise
        except (HydraException, RecursionError, ValueError):
            # Outside Hydra's grammar it is plain text, like 6.2(ii) or a word with an accent.
            yield Value(piece, piece)


@cache
def _parser() -> OverridesParser:
    return OverridesParser.create()

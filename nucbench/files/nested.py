"""JSON: nested lists of numbers, alone or as the members of an object."""

import json
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from nucbench.errors import InputError
from nucbench.expressions.options import quoted
from nucbench.files.numerals import Numerals
from nucbench.files.options import Options, choose
from nucbench.files.source import at_line, open_text, plain
from nucbench.limits import MAX_DENSE_ORDER, check_dense_size
from nucbench.types import Array

MAX_JSON_BYTES = 100_000_000
MAX_JSON_ITEMS = 10_000_000


def read_json(path: Path, options: Options) -> Array:
    """The array in a JSON file. Complex entries are strings, like "1+2i"."""
    with open_text(path, MAX_JSON_BYTES) as stream:
        text = plain(stream.read())
    if sum(map(text.count, ",[{")) > MAX_JSON_ITEMS:
        raise InputError(f"the file is past the limit of {MAX_JSON_ITEMS:,} numbers and lists")
    try:
        content = json.loads(text, parse_int=float, object_pairs_hook=_members)
    except json.JSONDecodeError as error:
        ended = error.pos >= len(text.rstrip())
        cause = "the file is truncated" if ended else f"{error.msg} at column {error.colno}"
        raise at_line(error.lineno, f"not valid JSON: {cause}") from None
    except RecursionError:
        raise InputError(f"the lists nest past the limit of order {MAX_DENSE_ORDER}") from None
    if isinstance(content, dict):
        lists = [name for name, value in content.items() if isinstance(value, list)]
        content = content[choose(options.key, lists)]
    elif options.key is not None:
        raise InputError("key= chooses a member of a JSON object, and this file is not one")
    return _array(content, Numerals(options.decimal))


def _members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for name, value in pairs:
        if name in members:
            raise InputError(f"the member {quoted(name)} is given twice")
        members[name] = value
    return members


def _array(content: Any, numerals: Numerals) -> Array:
    items: list[Any] = [content]
    shape: list[int] = []

    def place(position: int) -> str:
        return "item " + "".join(f"[{i}]" for i in np.unravel_index(position, shape))

    while isinstance(items[0], list):
        side = len(items[0])
        check_dense_size([*shape, side])
        for position, item in enumerate(items):
            if not isinstance(item, list) or len(item) != side:
                raise InputError(f"{place(position)} is not a list of {side} like the first")
        shape.append(side)
        items = list(chain.from_iterable(items))
    if not shape:
        raise InputError("the file holds no list of numbers")
    texts = []
    for position, item in enumerate(items):
        if isinstance(item, str):
            texts.append(position)
        elif not isinstance(item, float):
            found = "a list" if isinstance(item, list) else json.dumps(item)[:40]
            raise InputError(f"{place(position)} is {found}, not a number")
    if texts:
        values = numerals.read([items[k] for k in texts], lambda k: place(texts[k]))
        numerals.finish()
        for position, value in zip(texts, values.tolist(), strict=True):
            items[position] = value
    return np.array(items).reshape(shape)

"""Open a file, compressed or not, and read its text in whichever encoding it has."""

import codecs
import gzip
import io
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple, cast

from nucbench.errors import InputError
from nucbench.expressions.options import quoted

MAX_BINARY_BYTES = 4_000_000_000
MAX_TEXT_BYTES = 500_000_000
MAX_LINES = 20_000_000
MAX_LINE_LENGTH = 30_000_000

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Minus signs, hard spaces, curly quotes, full-width signs and invisible marks. Bytes that are not
# UTF-8 arrive as surrogates: U+DC96 and U+DCA0 are the dash and hard space of Windows code pages.
_PLAIN = str.maketrans(
    "\u2212\u2013\udc96\u00a0\u202f\udca0\u201c\u201d\uff0b\uff0c\uff0d\uff0e",
    '---   ""+,-.',
    "\ufeff\u200b\u200e\u200f",
)
# A spreadsheet's #N/A or #REF! is a fault in the data, not a comment.
_COMMENT = re.compile(r"^\s*%|(?:^|(?<=\s))#(?!N/A|[A-Z/0]+[!?])")


class Line(NamedTuple):
    """A line of text, apart from its comment."""

    number: int
    text: str
    comment: str


def as_path(path: object) -> Path:
    """A user's path, with ``~`` expanded."""
    if not isinstance(path, str | os.PathLike) or not str(path).strip() or "\0" in str(path):
        raise InputError(f"path must name a file, like path=data.tns, not {quoted(path)}")
    return Path(os.path.expanduser(path))  # noqa: PTH111, as Path's own raises for ~unknown


def open_bytes(path: Path) -> IO[bytes]:
    """The file's content, decompressed as it is read if the file is gzipped."""
    with path.open("rb") as stream:
        compressed = stream.read(2) == b"\x1f\x8b"
    return cast(IO[bytes], gzip.open(path)) if compressed else path.open("rb")


def check_bytes(size: int, limit: int) -> None:
    """Refuse content of this size, once decompressed, if it is past the limit."""
    if size > limit:
        raise InputError(f"the content is past the limit of {limit // 10**6:,} MB")


def open_text(path: Path, limit: int = MAX_TEXT_BYTES) -> IO[str]:
    """The file as text, once its size has been checked without keeping any of it."""
    check_bytes(path.stat().st_size, limit)
    size = feeds = returns = 0
    with open_bytes(path) as stream:
        head = block = stream.read(1 << 12)
        while block:
            size += len(block)
            feeds, returns = feeds + block.count(b"\n"), returns + block.count(b"\r")
            check_bytes(size, limit)
            if max(feeds, returns) > MAX_LINES:
                raise InputError(f"the file is past the limit of {MAX_LINES:,} lines")
            block = stream.read(1 << 20)
    encoding = _encoding(head)
    if re.search("[\0-\x08]", head.decode(encoding, "replace")):
        raise InputError("the file is neither text nor a .npy, .npz or .mat file")
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    return io.TextIOWrapper(open_bytes(path), encoding, errors)


def _encoding(head: bytes) -> str:
    """Numbers are ASCII in every code page, so only the wide encodings need telling apart."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def plain(text: str) -> str:
    """Text with typographic characters made plain, and without the DOS end-of-file mark."""
    return (text if text.isascii() else text.translate(_PLAIN)).rstrip("\n\x1a")


def lines(stream: IO[str]) -> Iterator[Line]:
    """The lines that hold more than spaces and separators."""
    for number, raw in enumerate(iter(lambda: stream.readline(MAX_LINE_LENGTH + 1), ""), start=1):
        if len(raw) > MAX_LINE_LENGTH:
            raise at_line(number, f"it is past the limit of {MAX_LINE_LENGTH:,} characters")
        text, comment = plain(raw), ""
        if ("#" in text or "%" in text) and (found := _COMMENT.search(text)):
            text, comment = text[: found.start()], text[found.end() :]
        if text.strip(' \t\f,;|"'):
            yield Line(number, text, comment)
        elif comment:
            yield Line(number, "", comment)


def at_line(number: int, cause: str) -> InputError:
    """The error for a fault on one line."""
    return InputError(f"line {number}: {cause}")

"""Silence for backends that print whatever they are told."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO


class _Filter:
    """A stream that drops what one thread writes, so that the caller's other threads are heard."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream
        self.muted: int | None = threading.get_ident()

    def write(self, text: str) -> int:
        return len(text) if threading.get_ident() == self.muted else self.stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


@contextmanager
def python_stdout_muted() -> Iterator[None]:
    """Drop what this thread writes to ``sys.stdout``."""
    sys.stdout = muted = _Filter(sys.stdout)
    try:
        yield
    finally:
        # Solves in two threads may end out of order, and leave a filter that must then pass all.
        muted.muted = None
        if sys.stdout is muted:
            sys.stdout = muted.stream


@contextmanager
def native_stdout_muted() -> Iterator[None]:
    """Drop what compiled code writes to standard output. This affects the whole process."""
    sys.stdout.flush()
    original = os.dup(1)
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(original, 1)
        os.close(original)

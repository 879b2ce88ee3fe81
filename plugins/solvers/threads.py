"""Hold a backend's own threads to the limit that the caller has set for BLAS."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any, cast

from threadpoolctl import ThreadpoolController


def allowed_threads() -> int:
    """The fewest threads that any BLAS loaded before the first solve may now use."""
    return min((pool.num_threads for pool in _pools("").lib_controllers), default=1)


def blas_limited(backend: str, threads: int) -> AbstractContextManager[Any]:
    """Limit BLAS, after a backend's import: the copy that it brings missed any earlier limit."""
    return cast(AbstractContextManager[Any], _pools(backend).limit(limits=threads))


@cache
def _pools(backend: str) -> Any:
    """Searching the loaded libraries takes milliseconds, so it is done once for each backend."""
    return ThreadpoolController().select(user_api="blas")

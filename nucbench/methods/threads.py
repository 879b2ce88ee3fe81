"""One BLAS thread for small work, where waking others costs more than they give."""

from functools import cache
from typing import Self

from threadpoolctl import ThreadpoolController

WORTH_THREADS = 2.0
"""Nominal seconds of work from which all threads are used."""


@cache
def _pools() -> ThreadpoolController:
    # Finding the libraries takes milliseconds, as long as a small job.
    return ThreadpoolController().select(user_api="blas")


class Threads:
    """Never raises the caller's own thread counts, and restores them on exit."""

    def __enter__(self) -> Self:
        self._given = [(pool, pool.num_threads) for pool in _pools().lib_controllers]
        return self

    def __exit__(self, *error: object) -> None:
        self.fit(WORTH_THREADS)

    def fit(self, seconds: float) -> None:
        """Set the threads for a piece of work of about this length."""
        for pool, given in self._given:
            pool.set_num_threads(given if seconds >= WORTH_THREADS else 1)

"""The error for anything that the user can put right."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message is one line that names the cause."""


def unknown(what: str, given: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among the valid ones."""
    return InputError(f"unknown {what} {given!r}; choose from {', '.join(choices)}")

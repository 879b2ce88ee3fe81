"""What the user has said about a file, to settle what the file leaves open."""

from collections.abc import Collection
from dataclasses import dataclass

from nucbench.errors import InputError, unknown
from nucbench.expressions.options import quoted, shape_text


@dataclass(frozen=True)
class Options:
    """The keywords of ``load``, checked."""

    key: str | None = None
    shape: tuple[int, ...] | None = None
    index_base: int | None = None
    symmetrize: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if isinstance(self.index_base, bool) or self.index_base not in (None, 0, 1):
            raise unknown("index_base", self.index_base, ("0", "1"))
        if self.symmetrize not in (None, "fill", "average"):
            raise unknown("symmetrize", self.symmetrize, ("fill", "average"))
        if self.decimal not in (None, "point", "comma"):
            raise unknown("decimal", self.decimal, ("point", "comma"))

    def check_shape(self, found: tuple[int, ...]) -> None:
        """Refuse a given shape that differs from the one which the file states."""
        if self.shape not in (None, found):
            given = shape_text(self.shape or ())
            raise InputError(f"the file's shape is {shape_text(found)}, but shape={given}")


def choose(key: str | None, names: Collection[str]) -> str:
    """The variable that ``key`` names, or the only one."""
    if key is None and len(names) == 1:
        return next(iter(names))
    if key is not None and key in names:
        return key
    if not names:
        raise InputError("the file holds no array of numbers")
    choices = ", ".join(quoted(name) for name in list(names)[:20]) + ", ..." * (len(names) > 20)
    cause = "the file holds several arrays" if key is None else f"there is no array {quoted(key)}"
    raise InputError(f"{cause}; choose with key= from {choices}")

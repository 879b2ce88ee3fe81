"""What a case handler says about one level of its hierarchy."""

from dataclasses import dataclass

from nucbench.types import Degree


@dataclass(frozen=True)
class Measure:
    """The moments kept of one measure on the spheres, and the moment matrices that must be PSD.

    Degrees are written as in ``nucbench.certificates.certificate``. Any other moment is found from
    the first of ``degrees`` that it reaches when multiplied by powers of the |x|^2, or else from
    its conjugate. Where several degrees hold the measure's mass, their mean is minimised.
    """

    degrees: tuple[Degree, ...]
    blocks: tuple[tuple[Degree, ...], ...]
    """For each moment matrix, the degrees of its rows."""
    sign: int = 1
    """The sign with which the measure's m-th moments add up to the tensor."""

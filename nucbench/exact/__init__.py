"""The rigorous verifier. ``docs/certificates.md`` proves the inequalities that it evaluates.

It takes only plain data classes from the rest of the package, so it can be audited alone.
"""

from nucbench.exact.bounds import verify

__all__ = ["verify"]

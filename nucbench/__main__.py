"""``python -m nucbench`` and the ``nucbench`` console script."""

import sys

from nucbench.cli.main import main

__all__ = ["main"]

if __name__ == "__main__":
    sys.exit(main())

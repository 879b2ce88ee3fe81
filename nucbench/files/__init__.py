"""Read tensors from files, and write decompositions to them."""

from nucbench.files.loading import load
from nucbench.files.writing import check_export_path, export

__all__ = ["check_export_path", "export", "load"]

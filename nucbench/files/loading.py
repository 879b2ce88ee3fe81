"""Tell a file's format from its content, read it, and check what it held."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from nucbench.errors import InputError
from nucbench.expressions.options import quoted, sides
from nucbench.files.coordinates import Coordinates, assemble, check_cubical
from nucbench.files.layout import MAX_TITLE_LINES
from nucbench.files.matlab import read_mat
from nucbench.files.nested import read_json
from nucbench.files.numpy_files import read_npy, read_npz
from nucbench.files.options import Options
from nucbench.files.source import as_path, lines, open_bytes, open_text
from nucbench.files.table import read_table
from nucbench.files.toolbox_text import read_toolbox, type_line
from nucbench.limits import check_dense_size, check_symmetric_size
from nucbench.tensors.symmetric import SymmetricTensor, Tensor, average, stored_entries
from nucbench.types import Array


def load(
    path: str | os.PathLike[str],
    *,
    key: str | None = None,
    shape: str | Sequence[int] | None = None,
    index_base: int | None = None,
    symmetrize: str | None = None,
    decimal: str | None = None,
) -> Tensor:
    """Read a tensor from a NumPy, MATLAB, FROSTT, Tensor Toolbox, JSON, CSV or TSV file.

    ``key`` chooses among several arrays. ``shape`` (like ``"2x3x4"``), ``index_base`` (0 or 1) and
    ``decimal`` (``"point"`` or ``"comma"``) settle what a text file leaves open. ``symmetrize`` is
    ``"fill"`` to copy each listed entry to all orders of its indices, or ``"average"``.
    """
    file = as_path(path)
    options = Options(
        None if key is None else str(key),
        None if shape is None else sides(shape),
        index_base,
        symmetrize,
        decimal,
    )
    try:
        return _checked(_read_guarded(file, options), options)
    except InputError as error:
        raise InputError(" ".join(f"{file}: {error}".splitlines())) from error.__cause__


def _read_guarded(path: Path, options: Options) -> Tensor:
    try:
        if not path.is_file():
            raise InputError("this is not a file" if path.exists() else "there is no such file")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _read(path, options)
    except InputError:
        raise
    except MemoryError:
        raise InputError("there is not enough memory to read it") from None
    # zlib, zipfile, h5py and NumPy's header parser raise errors of a dozen types for damage.
    except Exception as error:
        if isinstance(error, OSError) and error.errno and error.filename:
            raise InputError(f"cannot be read: {error.strerror}") from error
        raise InputError(f"the file is damaged or truncated ({quoted(error, 120)})") from error


def _read(path: Path, options: Options) -> Tensor:
    with open_bytes(path) as stream:
        head = stream.read(128)
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if not head:
        raise InputError("the file is empty")
    if head.startswith(b"PK\x03\x04") or head.startswith(b"PK\x05\x06"):
        return read_npz(path, options.key)
    if head.startswith(b"\x93NUMPY"):
        _refuse_key(options)
        with open_bytes(path) as stream:
            return read_npy(stream)
    if suffix == ".mat" or (head.startswith(b"MATLAB") and b"\0" in head):
        return read_mat(path, head, options)
    if suffix in (".npy", ".npz"):
        raise InputError("this is not a NumPy file; if it is a pickle, those are never loaded")
    start = head.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1]
    if suffix == ".json" or (start in (b"[", b"{") and suffix not in (".csv", ".tsv", ".tns")):
        return read_json(path, options)
    _refuse_key(options)
    with open_text(path) as text:
        rest = lines(text)
        first = list(islice(rest, MAX_TITLE_LINES))
        if (position := type_line(first)) is not None:
            return read_toolbox(chain(first[position:], rest), options)
        return read_table(chain(first, rest), options)


def _refuse_key(options: Options) -> None:
    if options.key is not None:
        raise InputError("key= chooses among the arrays of a .npz, .mat or .json file only")


def _checked(tensor: Tensor, options: Options) -> Tensor:
    options.check_shape(tensor.shape)
    entries = stored_entries(tensor)
    check_dense_size(entries.shape)
    if not (finite := np.isfinite(entries)).all():
        index = ", ".join(str(i + 1) for i in np.unravel_index(np.argmin(finite), finite.shape))
        raise InputError(f"the entry ({index}), counting from 1, is NaN or infinite")
    if isinstance(tensor, SymmetricTensor):
        return tensor
    # Single precision stays, as it tells how far from symmetric rounding can have left a tensor.
    dtype = tensor.dtype.newbyteorder("=") if tensor.dtype.kind in "fc" else np.dtype(float)
    array = tensor.astype(dtype, copy=False)
    return _symmetrized(array, options) if options.symmetrize else array


def _symmetrized(array: Array, options: Options) -> Tensor:
    check_cubical(array.shape, str(options.symmetrize))
    check_symmetric_size(len(array), array.ndim)
    if options.symmetrize == "average":
        return average(array.astype(np.result_type(array, float), copy=False))
    indices = np.argwhere(array) + 1
    listed = Coordinates(indices, array[array != 0], indices, "entry")
    return assemble(listed, replace(options, shape=array.shape, index_base=1))

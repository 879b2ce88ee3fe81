"""The columns of the three tables. ``docs/results.md`` says what each one means."""

import pyarrow as pa

from nucbench.sweeps.folder import FORMAT_VERSION

VERSION_KEY = b"nucbench_format_version"

_TEXT, _WHOLE, _REAL, _FLAG = pa.string(), pa.int64(), pa.float64(), pa.bool_()
_VECTORS = pa.list_(pa.list_(_REAL))


def _schema(*runs: tuple[str, pa.DataType]) -> pa.Schema:
    fields = [(name, kind) for names, kind in runs for name in names.split()]
    return pa.schema(fields, metadata={VERSION_KEY: str(FORMAT_VERSION)})


SCHEMAS = {
    "norms": _schema(
        ("job_id tensor label", _TEXT),
        ("n m", _WHOLE),
        ("shape field case method solver", _TEXT),
        ("k", _WHOLE),
        ("norm lower upper gap", _REAL),
        ("status stop_reason", _TEXT),
        ("length", _WHOLE),
        ("residual time", _REAL),
        ("seed", _WHOLE),
        ("norm_kind message", _TEXT),
        ("symmetric compress", _FLAG),
        ("tol time_limit memory_limit", _REAL),
        ("requested_k", _WHOLE),
        ("requested_solver requested_case options solver_options case_options", _TEXT),
        ("experiment group reference", _TEXT),
        ("repeat", _WHOLE),
        ("peak_memory_mb", _REAL),
        ("threads", _WHOLE),
        ("cpu versions tensor_digest proof_digest finished", _TEXT),
        ("sweep position", _WHOLE),
    ),
    "levels": _schema(
        ("job_id", _TEXT),
        ("k", _WHOLE),
        ("kind", _TEXT),
        ("value lower upper", _REAL),
        ("solver solver_status", _TEXT),
        ("block_sizes", pa.list_(_WHOLE)),
        ("variables iterations", _WHOLE),
        ("build_time solve_time extraction_time", _REAL),
    ),
    "decompositions": _schema(
        ("job_id", _TEXT),
        ("term", _WHOLE),
        ("weight", _REAL),
        ("vectors_real vectors_imag", _VECTORS),
    ),
}

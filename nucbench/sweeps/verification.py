"""Recompute a stored job's bounds with no solver, and compare every stored copy with them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from nucbench.certificates import checker
from nucbench.certificates.certificate import Certificate
from nucbench.decompositions.decomposition import Decomposition
from nucbench.errors import InputError
from nucbench.result import Interval
from nucbench.sweeps import arrays, storage
from nucbench.sweeps.folder import TABLES, Folder, read_job
from nucbench.sweeps.rows import shape_columns
from nucbench.tensors.symmetric import Tensor

Row = Mapping[str, Any]
Rows = Mapping[str, Sequence[Row]]
Data = tuple[Tensor, Decomposition, Certificate]

SLACK = 1e-12
"""The relative difference that another machine's rounding may make to a bound."""


@dataclass(frozen=True)
class Verdict:
    """What was found for one job."""

    job_id: str
    row: Row | None
    interval: Interval | None = None
    """The recomputed bounds; None if the job failed, or its data were refused."""
    faults: tuple[str, ...] = ()
    refusal: str | None = None
    """Why the exact verifier gave no answer, for a row that holds in floating point."""


def verify_folder(folder: Folder, exact: bool) -> Iterator[Verdict]:
    """A verdict on every job that the tables or the job files know. Nothing is written."""
    with folder.locked(exclusive=False):
        incoming, settled = dict(folder.incoming()), folder.settled()
        stored: dict[str, dict[str, list[Row]]] = {}
        # A sweep that was killed early has job files and no tables yet.
        names = [name for name in reversed(TABLES) if settled or folder.table(name).exists()]
        for name in names:
            for row in storage.stored_table(folder, name).to_pylist():
                rows = stored.setdefault(str(row["job_id"]), {table: [] for table in TABLES})
                rows[name].append(row)
    job_ids = list(dict.fromkeys([*stored, *sorted(settled), *incoming]))
    if not job_ids:
        raise InputError(f"{folder.path} holds no finished job")
    for job_id in job_ids:
        if job_id in incoming:
            # A running sweep may have moved the file since.
            path = incoming[job_id] if incoming[job_id].exists() else folder.job(job_id)
            yield _verdict(folder, job_id, path, None, exact)
        else:
            listed = stored.get(job_id, {table: [] for table in TABLES})
            yield _verdict(folder, job_id, folder.job(job_id), listed, exact)
    _tensor.cache_clear()


def _verdict(folder: Folder, job_id: str, path: Path, listed: Rows | None, exact: bool) -> Verdict:
    row = listed["norms"][0] if listed and listed["norms"] else None
    faults: list[str] = []
    interval = refusal = None
    try:
        record, proof = read_job(path)
        recorded = storage.job_rows(record, proof)
        row = row or record["row"]
        assert row is not None
        for name in reversed(TABLES) if listed else ():
            assert listed is not None
            faults += _differences(f"{name}.parquet", listed[name], recorded[name])
        if proof and arrays.digest(proof) != row["proof_digest"]:
            faults.append("the decomposition or the certificate is not the one that was stored")
        if proof or row["status"] != "failed":
            data = _stored_data(folder, row, proof)
            faults += _false_facts(row, *data)
            interval, refusal = _recompute(row["norm_kind"], data, exact)
            faults += _false_claims(row, interval)
        elif any(row.get(name) is not None for name in ("norm", "lower", "upper")):
            faults.append("the row gives a norm but the job failed")
    except InputError as error:
        faults.append(str(error))
    except (ArithmeticError, LookupError, TypeError, ValueError, AttributeError) as error:
        faults.append(f"the stored data are malformed ({type(error).__name__}: {error})")
    return Verdict(job_id, row, None if refusal else interval, tuple(faults), refusal)


_tensor = lru_cache(maxsize=1)(arrays.load_tensor)


def _stored_data(folder: Folder, row: Row, proof: arrays.Arrays) -> Data:
    tensor = _tensor(folder.tensor(row["tensor_digest"]))
    return tensor, arrays.unpack_decomposition(proof), Certificate.from_arrays(proof)


def _recompute(norm: str, data: Data, exact: bool) -> tuple[Interval, str | None]:
    """The bounds; those of floating point, with the reason, if the exact verifier refuses."""
    if not exact:
        return checker.check(norm, *data), None
    from nucbench.exact import verify

    try:
        return verify(norm, *data), None
    except InputError as error:
        return checker.check(norm, *data), str(error)


def _false_facts(
    row: Row, tensor: Tensor, decomposition: Decomposition, certificate: Certificate
) -> list[str]:
    facts = shape_columns(tuple(tensor.shape))
    facts |= {"field": certificate.field, "length": len(decomposition.weights)}
    return [
        f"{name} is {row[name]} in the table but {value} in the stored data"
        for name, value in facts.items()
        if row[name] != value
    ]


def _false_claims(row: Row, interval: Interval) -> Iterator[str]:
    """Each test is written so that NaN fails it."""
    lower, upper = row["lower"], row["upper"]
    if not lower <= interval.lower + SLACK * abs(interval.lower):
        yield f"lower is {lower!r} in the table, but the data prove only {interval.lower!r}"
    if not upper >= interval.upper - SLACK * abs(interval.upper):
        yield f"upper is {upper!r} in the table, but the data prove only {interval.upper!r}"
    if not lower <= row["norm"] <= upper:
        yield f"the norm {row['norm']!r} is not between the bounds"
    gap = (upper - lower) / upper if upper else 0.0
    if not abs(gap - row["gap"]) <= SLACK * gap:
        yield f"the gap is {row['gap']!r} in the table, but {gap!r} from its bounds"
    status = "certified" if upper - lower <= row["tol"] * upper else "bounded"
    if row["status"] != status:
        yield f"the status is {row['status']} in the table, but {status} from its bounds"


def _differences(table: str, listed: Sequence[Row], recorded: Sequence[Row]) -> list[str]:
    """Where a table disagrees with the job's own file."""
    if len(listed) != len(recorded):
        return [f"{table} has {len(listed)} rows for this job, and its file has {len(recorded)}"]
    columns = {
        column: None
        for one, other in zip(listed, recorded, strict=True)
        for column, value in one.items()
        if _known(value) != _known(other.get(column))
    }
    return [f"{table} differs from the job's file in {', '.join(columns)}"] if columns else []


def _known(value: object) -> object:
    """None for NaN, which is unequal to itself and which pandas writes back as missing."""
    return None if value != value else value

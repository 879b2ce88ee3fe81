"""CSV: one table, with the bounds and the vectors in full precision."""

import csv
import io
import json
from collections.abc import Iterator, Sequence
from typing import Any

from nucbench.reports import contents, norms, solvers
from nucbench.reports.document import printable
from nucbench.reports.jobs import Row

_JOB = (
    "tensor n m field norm lower upper gap k length time status stop_reason residual label shape "
    "norm_kind case method solver compress tol time_limit memory_limit seed repeat requested_k "
    "options solver_options case_options experiment group reference peak_memory_mb threads cpu "
    "message job_id folder"
)


def render(rows: Sequence[Row], part: str) -> str:
    lines = {"norms": _jobs, "solvers": _solvers, "decompositions": _entries}[part](rows)
    file = io.StringIO()
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerows(map(_value, line) for line in lines)
    return file.getvalue()


class _Digits(float):
    """A number that is written as it was given, trailing zeros included."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __repr__(self) -> str:
        return self.text


def _number(text: str) -> Any:
    """A formatted number unquoted, an interval as text, and a dash as nothing."""
    return None if text == "-" else text if text.startswith("[") else _Digits(text)


def _value(value: Any) -> Any:
    """Text that a spreadsheet would take for a formula gets an apostrophe in front."""
    if isinstance(value, dict):
        value = json.dumps(value, ensure_ascii=False)
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _jobs(rows: Sequence[Row]) -> Iterator[Sequence[Any]]:
    yield (headings := _JOB.split())
    for row in rows:
        yield [_number(norms.norm_cell(row)) if name == "norm" else row[name] for name in headings]


def _solvers(rows: Sequence[Row]) -> Iterator[Sequence[Any]]:
    figures = ("solved", "problems", "mean time", "worst gap")
    yield ["experiment", "solver", *(heading.replace(" ", "_") for heading in figures)]
    for name, own in contents.experiments(rows).items():
        for table in solvers.summary(own):
            for line, solver in enumerate(table.columns["solver"]):
                yield [name, solver, *(_number(table.columns[h][line]) for h in figures)]


def _entries(rows: Sequence[Row]) -> Iterator[Sequence[Any]]:
    """A line for each entry of each unit vector. Terms, modes and indices count from 1."""
    job = ("folder", "job_id", "label", "field", "norm_kind")
    yield [*job, "term", "weight", "mode", "index", "real", "imag"]
    for row in rows:
        for term in row["terms"]:
            start = [*(row[name] for name in job), term["term"] + 1, term["weight"]]
            vectors = zip(term["vectors_real"], term["vectors_imag"], strict=True)
            for mode, vector in enumerate(vectors, 1):
                for index, entry in enumerate(zip(*vector, strict=True), 1):
                    yield [*start, mode, index, *entry]

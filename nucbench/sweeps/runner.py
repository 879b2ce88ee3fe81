"""Check a sweep's jobs before any of them runs, then run each under its limits and store it."""

import dataclasses
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import psutil

from nucbench.errors import InputError
from nucbench.sweeps import tasks
from nucbench.sweeps.folder import Folder
from nucbench.sweeps.job import Job
from nucbench.sweeps.rows import job_record
from nucbench.sweeps.worker import Outcome, Worker

Watch = Callable[[Outcome], None]

_LEAST_BUILDING_SECONDS = 60


def deadline(time_limit: float) -> float:
    """When a job is killed: well after the library should have stopped by itself."""
    return 1.3 * time_limit + 5


def check_jobs(
    worker: Worker,
    jobs: Sequence[Job],
    places: Sequence[Path],
    watch: Callable[[Job, Outcome], None],
) -> list[tuple[Job, Outcome | None]]:
    """Build each tensor once, and return the jobs with their facts or their generator's failure.

    Bad input in any job raises InputError. The tensors are left in the first of ``places``.
    """
    sources: dict[str, list[int]] = {}
    for index, job in enumerate(jobs):
        sources.setdefault(tasks.source(job), []).append(index)
    checked: dict[int, tuple[Job, Outcome | None]] = {}
    for indices in sources.values():
        alike = [jobs[index] for index in indices]
        longest = max(job.settings.time_limit for job in alike)
        outcome = worker.call(
            tasks.check,
            alike,
            places,
            seconds=max(deadline(longest), _LEAST_BUILDING_SECONDS),
            memory=_free_memory(),
            watch=partial(watch, alike[0]),
        )
        if outcome.bad_input:
            raise InputError(f"{alike[0].label}: {outcome.message}")
        for place, (index, job) in enumerate(zip(indices, alike, strict=True)):
            if outcome.stop_reason:
                checked[index] = job, outcome
            else:
                checked[index] = dataclasses.replace(job, facts=outcome.value[place]), None
    return [checked[index] for index in range(len(jobs))]


def run_job(worker: Worker, job: Job, folder: Folder, watch: Watch) -> dict[str, Any]:
    """Run a checked job, store it, and return its row."""
    assert job.facts is not None
    settings = job.settings
    attempt = partial(
        worker.call,
        tasks.solve,
        folder.tensor(job.facts.digest),
        settings,
        seconds=deadline(settings.time_limit),
        memory=1e9 * settings.memory_limit if settings.memory_limit else _free_memory(),
        threads=job.threads,
        watch=watch,
        keep_warm=job.warm_up,
    )
    # The repeats of a job warm one process up once.
    kind = dataclasses.replace(job, repeat=1).id
    if job.warm_up and kind not in worker.warmed:
        outcome = attempt()
        worker.warmed.add(kind)
        if outcome.stop_reason:
            return store(job, outcome, folder, worker.threads)
    return store(job, attempt(), folder, worker.threads)


def store(job: Job, outcome: Outcome, folder: Folder, threads: int) -> dict[str, Any]:
    record, proof = job_record(job, outcome, threads)
    folder.deliver(record, proof)
    return dict(record["row"])


def _free_memory() -> float:
    return float(psutil.virtual_memory().available)

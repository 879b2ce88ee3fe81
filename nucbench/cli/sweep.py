"""The main command: plan a sweep, check it, run what is missing, and print its table."""

import dataclasses
import json
import os
import shlex
import tempfile
import time
import uuid
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from nucbench.cli import progress
from nucbench.cli.execution import Execution
from nucbench.cli.experiments import job_groups
from nucbench.cli.keys import OWN_TENSOR_KEYS, SWEEP_KEYS, Arguments, flag
from nucbench.cli.plan import Plan, distinct
from nucbench.cli.values import axis
from nucbench.errors import InputError
from nucbench.reports import text
from nucbench.sweeps import arrays, launchers, runner, storage
from nucbench.sweeps.config import Config, defaults
from nucbench.sweeps.folder import Folder, read_job
from nucbench.sweeps.job import Job
from nucbench.sweeps.rows import shape_text
from nucbench.sweeps.worker import Outcome, Worker


def run(arguments: Arguments, words: Sequence[str], worker: Worker) -> int:
    keys, config = arguments.keys, Config(arguments.config_folder)
    composed = config.compose(arguments.hydra)
    plan = Plan(config, defaults(composed))
    given = {key: axis(key, value) for key, value in keys.items() if key not in SWEEP_KEYS}
    for group in job_groups(config, keys.get("experiment"), keys.get("group")):
        plan.add(group, given)
    jobs, rerun = distinct(plan.jobs), flag("rerun", keys.get("rerun", False))
    if not jobs:
        raise InputError(f"no job is left: {'; '.join(plan.notes)}")
    name = f"{time.strftime('%Y-%m-%d_%H-%M-%S')}_{uuid.uuid4().hex[:4]}"
    folder = _destination(keys.get("out", f"results/{name}"))
    launch = launchers.plan_launch(composed, arguments.hydra, arguments.config_folder, folder)
    export = _export_path(keys.get("export"), len(jobs))
    stored = storage.current_tables(folder)["norms"].to_pylist()

    # Until every job has passed its checks, the tensors wait outside the result folder.
    with tempfile.TemporaryDirectory(prefix="nucbench-") as waiting:
        places = [Path(waiting), *([] if rerun else [folder.path / "tensors"])]
        jobs, failures = _check(worker, jobs, places, stored)
        for note in [*plan.notes, *_findings(jobs)]:
            progress.say(note)
        finished = set() if rerun else _finished(folder, stored)
        missing = [job for job in jobs if job.id not in finished]
        if arguments.dry_run:
            print(_dry_run(jobs, finished))
            return 0
        folder.create()
        for path in Path(waiting).glob("*.npz"):
            folder.adopt_tensor(path)
    progress.say(f"results in {keys.get('out', f'results/{name}')}")
    if len(missing) < len(jobs):
        done = len(jobs) - len(missing)
        progress.say(f"{done} of {len(jobs)} jobs are already there; rerun=true runs them again")

    execution, place = Execution(folder, missing), folder.path / "sweeps" / name
    if missing:
        _save_config(place, words, composed, jobs)
    try:
        for job in missing:
            if job.id in failures:
                execution.fail(job, failures[job.id], worker.threads)
        if launch and execution.waiting:
            execution.run_launched(worker, launch, place)
        else:
            execution.run_serially(worker)
        worker.stop()
        storage.update_tables(folder)
    except (KeyboardInterrupt, OSError):
        worker.stop()
        with suppress(OSError):
            storage.update_tables(folder)
        progress.say(
            f"stopped at {execution.count}; the finished jobs are kept, and the same command with "
            f"out={shlex.quote(str(folder.path))} runs the rest"
        )
        raise
    return _conclude(folder, jobs, execution, export)


def _destination(out: str) -> Folder:
    folder = Folder(Path(out).expanduser().absolute())
    try:
        nearest = next(path for path in (folder.path, *folder.path.parents) if path.exists())
    except OSError as error:
        raise InputError(f"out={out}: {error.strerror}") from error
    if not nearest.is_dir():
        raise InputError(f"out={out} cannot be a folder, as {nearest} is a file")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"out={out}: no permission to write in {nearest}")
    folder.exists()  # Refuses a newer format.
    return folder


def _export_path(export: str | None, jobs: int) -> Path | None:
    if export is None:
        return None
    if jobs > 1:
        raise InputError(f"export= writes one decomposition, but this sweep has {jobs} jobs")
    from nucbench import files

    files.check_export_path(Path(export).expanduser())
    return Path(export).expanduser()


def _check(
    worker: Worker, jobs: Sequence[Job], places: Sequence[Path], stored: Sequence[dict[str, Any]]
) -> tuple[list[Job], dict[str, Outcome]]:
    """The jobs with their identity and their place in the table, and the generators' failures."""
    checked = runner.check_jobs(
        worker, jobs, places, lambda job, _: progress.status(f"building {progress.name(job)}")
    )
    failures = {job.id: outcome for job, outcome in checked if outcome}
    orders, now = {row["job_id"]: (row["sweep"], row["position"]) for row in stored}, time.time_ns()
    return [
        dataclasses.replace(job, order=orders.get(job.id, (now // 1000, position)))
        for position, job in enumerate(distinct([job for job, _ in checked]))
    ], failures


def _finished(folder: Folder, stored: Sequence[dict[str, Any]]) -> set[str]:
    """The jobs that ended by themselves. One that failed or was killed is tried again."""
    return {row["job_id"] for row in stored if row["message"] is None} & set(folder.files())


def _findings(jobs: Sequence[Job]) -> list[str]:
    """What was made of each tensor that the user brought."""
    lines = [
        f"found shape {shape_text(job.facts.shape)}, field {job.facts.field}, case {job.facts.case}"
        for job in jobs
        if job.facts and any(key in job.options for key in OWN_TENSOR_KEYS)
    ]
    return list(dict.fromkeys(lines))


def _dry_run(jobs: Sequence[Job], finished: set[str]) -> str:
    return text.table(
        {
            "job_id": [job.id for job in jobs],
            "job": [progress.name(job) for job in jobs],
            "state": ["finished" if job.id in finished else "to run" for job in jobs],
        }
    )


def _save_config(place: Path, words: Sequence[str], composed: Any, jobs: Sequence[Job]) -> None:
    """The command and every job's resolved settings, with one job to a line."""
    place.mkdir()
    launcher = OmegaConf.to_container(composed.hydra.launcher)
    lines = [f"command: {json.dumps(list(words))}", f"launcher: {json.dumps(launcher)}", "jobs:"]
    lines += [f"  {json.dumps(job.id)}: {job.to_json()}" for job in jobs]
    with arrays.atomic(place / "config.yaml") as file:
        file.write("\n".join([*lines, ""]).encode())


def _conclude(
    folder: Folder, jobs: Sequence[Job], execution: Execution, export: Path | None
) -> int:
    """Print the table, write the export, and return the exit status."""
    progress.status()
    ids, failed = [job.id for job in jobs if job.id not in execution.waiting], 0
    if ids:
        tables = storage.read_tables(folder.path).select(ids)
        print(text.sweep_summary(tables), flush=True)
        failed = int((tables.norms["status"] == "failed").sum())
    if failed or execution.waiting:
        count = failed + len(execution.waiting)
        progress.say(
            f"{count} of {len(jobs)} jobs gave no bounds; the same command with "
            f"out={shlex.quote(str(folder.path))} tries them again"
        )
        return 1
    if export:
        from nucbench import files

        _, proof = read_job(folder.job(ids[0]))
        files.export(arrays.unpack_decomposition(proof), export)
        progress.say(f"decomposition in {export}")
    return 0

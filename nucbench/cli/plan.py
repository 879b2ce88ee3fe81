"""Expand the keys of a command, and of its experiment, into jobs."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from nucbench.cli.experiments import JobGroup
from nucbench.cli.keys import GROUPS, JOB_KEYS, flag, owner
from nucbench.cli.plugin_options import checked_options, no_such_option, offered
from nucbench.cli.values import Axes, Value, check_size, literal
from nucbench.errors import InputError
from nucbench.registry import registry
from nucbench.settings import Settings
from nucbench.sweeps.config import Config
from nucbench.sweeps.job import Job
from nucbench.sweeps.tasks import generator_parameters

Point = dict[str, Value]


@dataclass
class Plan:
    """The jobs of a sweep, and a note on each backend that ``solver=installed`` left out."""

    config: Config
    defaults: Mapping[str, Any]
    jobs: list[Job] = field(default_factory=list)
    notes: dict[str, None] = field(default_factory=dict)

    def add(self, group: JobGroup, given: Axes) -> None:
        """Add a group's jobs, with the keys of the command line in place of its own."""
        # The options that an experiment sets for one solver or case mean nothing to another.
        replaced = [name for name in ("solver", "case") if name in given]
        axes = {k: v for k, v in group.axes.items() if owner(k) not in replaced} | given
        if "tensor" not in axes:
            raise InputError(
                f"give tensor= or experiment=; the tensors are {', '.join(registry().tensors)}"
            )
        every_solver = [value.parsed for value in axes.get("solver", [])] == ["installed"]
        if every_solver:
            axes["solver"] = [literal(name) for name in registry().solvers if name != "auto"]
        check_size(len(self.jobs) + math.prod(map(len, axes.values())))
        for point in self._points(axes):
            job = self._job(point, group)
            if every_solver and (advice := _missing(job.settings)):
                self.notes[advice] = None
            else:
                self.jobs.append(_with_reference(job, point, group))

    def _points(self, axes: Axes) -> Iterator[Point]:
        """The product of the axes. An option goes to those solvers or cases that take it."""
        takers = {key: self._takers(key, axes) for key in axes if owner(key) in ("solver", "case")}
        base = {key: literal(value) for key, value in self.defaults.items()}
        for values in itertools.product(*axes.values()):
            point = base | dict(zip(axes, values, strict=True))
            for key, names in takers.items():
                if point[str(owner(key))].parsed not in names:
                    del point[key]
            yield point

    def _takers(self, key: str, axes: Axes) -> list[Any]:
        group, _, option = key.partition(".")
        choices = [value.parsed for value in axes.get(group, [literal(self.defaults[group])])]
        takers = [c for c in choices if option in offered(group, self._plugin(group, c))]
        if not takers:
            raise no_such_option(group, self._plugin(group, choices[0]), option)
        return takers

    def _plugin(self, group: str, choice: object) -> str:
        return str(self.config.entry(group, choice).get("name", choice))

    def _job(self, point: Point, group: JobGroup) -> Job:
        names, given = {}, {}
        for kind in GROUPS:
            # An entry of a config group names a plugin, and may set some of its options.
            entry = self.config.entry(kind, point[kind].parsed)
            chosen = {key: literal(value) for key, value in entry.items() if key != "name"}
            chosen |= {k.removeprefix(f"{kind}."): v for k, v in point.items() if owner(k) == kind}
            names[kind] = self._plugin(kind, point[kind].parsed)
            given[kind] = checked_options(kind, names[kind], chosen)
        value = {key: point[key].parsed for key in JOB_KEYS}
        for key in ("field", "k", "memory_limit", "threads"):
            value[key] = None if value[key] == "auto" else value[key]
        for key in ("tol", "time_limit", "memory_limit"):
            # 60 and 60.0 are one limit, so they must make one job.
            if type(value[key]) is int and abs(value[key]) < 1e300:
                value[key] = float(value[key])
        plain = ("norm", "tol", "k", "method", "time_limit", "memory_limit", "seed")
        settings = Settings(
            **{key: value[key] for key in plain},
            field=registry().tensors[names["tensor"]].field
            if value["field"] is None
            else value["field"],
            compress=flag("compress", value["compress"]),
            solver=names["solver"],
            case=names["case"],
            solver_options=given["solver"],
            case_options=given["case"],
        )
        words = [f"{key}={option}" for key, option in given["tensor"].items()]
        # With its defaults written out, a job is the same whether or not the user typed them.
        implied = offered("tensor", names["tensor"]).items()
        return Job(
            tensor=names["tensor"],
            options={k: v for k, v in implied if isinstance(v, str | int | float)}
            | given["tensor"],
            settings=settings,
            label=" ".join([names["tensor"], *words]),
            threads=None if value["threads"] is None else _count("threads", value["threads"], 1),
            repeat=_count("repeat", value["repeat"], 0),
            warm_up=flag("warm_up", value["warm_up"]),
            experiment=group.experiment,
            group=group.name,
        )


def distinct(jobs: Sequence[Job]) -> list[Job]:
    """Each job once, with a reference if any of its copies has one."""
    kept: dict[str, Job] = {}
    for job in jobs:
        if not kept.setdefault(job.id, job).reference and job.reference:
            kept[job.id] = job
    return list(kept.values())


def _with_reference(job: Job, point: Point, group: JobGroup) -> Job:
    """Add the group's label and reference, unless the command line made it another problem."""

    def as_in_group(key: str, default: object) -> bool:
        own = [value.parsed for value in group.axes.get(key, [literal(default)])]
        return point[key].parsed in own

    seeded = "seed" in generator_parameters(job.tensor)
    keys = [key for key in point if key == "tensor" or owner(key) == "tensor"]
    if not all(as_in_group(key, None) for key in keys) or (seeded and not as_in_group("seed", 0)):
        return job
    same_norm = as_in_group("field", "auto") and as_in_group("norm", "nuclear")
    reference = group.reference if same_norm else {}
    return dataclasses.replace(job, label=group.label or job.label, reference=reference)


def _missing(settings: Settings) -> str | None:
    missing = registry().solvers[settings.solver].missing
    advice = missing(**settings.solver_options) if missing else None
    name = " ".join([settings.solver, *map(str, settings.solver_options.values())])
    return advice and f"leaving out {name}, which is not installed: {advice}"


def _count(key: str, value: object, least: int) -> int:
    if type(value) is not int or not least <= value <= 1_000_000:
        raise InputError(f"{key} must be a whole number from {least} to 1,000,000, not {value!r}")
    return value

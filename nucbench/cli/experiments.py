"""Experiments: named lists of job groups, each written with the keys of the command line."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nucbench.cli.keys import SWEEP_KEYS, plain_key
from nucbench.cli.values import Axes, axis
from nucbench.errors import InputError, unknown
from nucbench.sweeps.config import Config, read_yaml

_PARTS = ("description", "settings", "jobs")


@dataclass(frozen=True)
class JobGroup:
    """Keys to sweep over, and what is recorded with each of the jobs."""

    axes: Axes = field(default_factory=dict)
    experiment: str | None = None
    name: str | None = None
    label: str | None = None
    reference: Mapping[str, Any] = field(default_factory=dict)


def job_groups(config: Config, experiments: str | None, chosen: str | None) -> list[JobGroup]:
    """The groups that ``experiment=`` and ``group=`` select; one empty group if there is none."""
    if experiments is None:
        if chosen is not None:
            raise InputError("group= selects from an experiment; give experiment= too")
        return [JobGroup()]
    from_file = experiments.endswith((".yaml", ".yml")) and Path(experiments).is_file()
    names = [experiments] if from_file else experiments.split(",")
    groups = [group for name in names for group in _read(config, name)]
    if chosen is None:
        return groups
    known = list(dict.fromkeys(group.name for group in groups if group.name))
    for name in chosen.split(","):
        if name not in known:
            raise unknown("group", name, known or ["(this experiment names no groups)"])
    return [group for group in groups if group.name in chosen.split(",")]


def _read(config: Config, name: str) -> list[JobGroup]:
    if name.endswith((".yaml", ".yml")):
        content, name = read_yaml(Path(name)), Path(name).stem
    else:
        content = config.entry("experiment", name)
    for part in content:
        if part not in _PARTS:
            raise unknown(f"part of experiment {name}:", part, _PARTS)
    shared, jobs = content.get("settings", {}), content.get("jobs")
    if not isinstance(jobs, list) or not jobs or not all(isinstance(j, dict) for j in jobs):
        raise InputError(f"experiment {name} needs jobs: a list of mappings of keys to values")
    if not isinstance(shared, dict):
        raise InputError(f"the settings of experiment {name} must be a mapping of keys to values")
    return [_group(name, shared | keys) for keys in jobs]


def _group(experiment: str, keys: dict[Any, Any]) -> JobGroup:
    reference = keys.pop("reference", {})
    if not isinstance(reference, dict):
        raise InputError(f"a reference in experiment {experiment} must be a mapping")
    name, label = keys.pop("group", reference.get("group")), keys.pop("label", None)
    if misplaced := [key for key in keys if key in SWEEP_KEYS]:
        raise InputError(f"{misplaced[0]} belongs on the command line, not in an experiment")
    axes = {plain_key(str(key)): axis(plain_key(str(key)), value) for key, value in keys.items()}
    name, label = (None if text is None else str(text) for text in (name, label))
    return JobGroup(axes, experiment, name, label, reference)

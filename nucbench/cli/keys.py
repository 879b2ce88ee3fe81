"""The keys of a sweep, and how a command's arguments are split into them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from nucbench.errors import InputError, unknown

GROUPS = ("tensor", "case", "solver")

JOB_KEYS = {
    "tensor": "the generator; its options are keys too",
    "norm": "nuclear or spectral",
    "field": "real or complex; auto is complex if any entry is",
    "case": "the hierarchy; its options are case.NAME",
    "solver": "the SDP backend, or installed for each in turn; its options are solver.NAME",
    "method": "auto (fastest), reduced (the smaller relaxations) or paper (as printed)",
    "k": "solve at this order only; auto raises it until the gap closes",
    "tol": "the relative gap at which a norm is certified",
    "compress": "work in the span of each mode",
    "time_limit": "seconds for each job",
    "memory_limit": "GB for each job; auto is what the machine has free",
    "seed": "all randomness, a generator's too",
    "threads": "BLAS threads; auto is every core, or 1 under a launcher",
    "repeat": "tells runs of the same job apart, as in repeat=1..5",
    "warm_up": "run each job once, unrecorded, before it is timed",
}
SWEEP_KEYS = {
    "experiment": "a named set of jobs, or a .yaml file; other keys override its own",
    "group": "run only these groups of the experiment",
    "out": "the result folder, where finished jobs are not run again",
    "rerun": "true runs finished jobs again",
    "export": "write a single job's decomposition to this file",
}
OWN_TENSOR_KEYS = ("path", "poly", "formula", "state")
TEXT_KEYS = (*OWN_TENSOR_KEYS, "key", "out", "export", "label")
"""Keys whose value is taken as it stands, whatever characters it holds."""


@dataclass
class Arguments:
    """A sweep's arguments, sorted by whom they are for."""

    keys: dict[str, str] = field(default_factory=dict)
    hydra: list[str] = field(default_factory=list)
    config_folder: str | None = None
    dry_run: bool = False


def split_arguments(words: Sequence[str]) -> Arguments:
    arguments, rest = Arguments(), iter(words)
    for word in rest:
        name, equals, value = word.partition("=")
        if name in ("--config-dir", "-cd"):
            arguments.config_folder = value if equals else next(rest, None)
            if not arguments.config_folder:
                raise InputError("--config-dir needs a folder")
        elif word == "--dry-run":
            arguments.dry_run = True
        elif word in ("-m", "--multirun"):
            continue
        elif word.startswith("-"):
            raise unknown("flag", name, ("--help", "--version", "--dry-run", "--config-dir"))
        elif not equals or not name:
            raise InputError(
                f"{word!r} is neither key=value nor a command; choose from list, report, verify"
            )
        elif name in ("hydra.run.dir", "hydra.sweep.dir"):
            raise InputError(f"write out= in place of {name}=")
        elif name.lstrip("+").startswith(("hydra.sweeper", "hydra/sweeper")):
            raise InputError("Hydra's sweepers are not used; write key=a,b or an experiment")
        elif name.lstrip("+~").startswith(("hydra.", "hydra/")):
            arguments.hydra.append(word)
        elif (key := plain_key(name)) in arguments.keys:
            raise InputError(f"{key} is given twice; to sweep over values write {key}=a,b")
        elif not value:
            raise InputError(f"{key}= has no value")
        else:
            arguments.keys[key] = value
    return arguments


def plain_key(name: str) -> str:
    """A key without Hydra's plus signs, and a generator's option without a needless prefix."""
    key = name.lstrip("+")
    option = key.removeprefix("tensor.")
    ambiguous = option in JOB_KEYS | SWEEP_KEYS and option not in ("seed", "field")
    return key if ambiguous else option


def flag(key: str, value: object) -> bool:
    if str(value).lower() not in ("true", "false"):
        raise InputError(f"{key} must be true or false, not {value!r}")
    return str(value).lower() == "true"


def owner(key: str) -> str | None:
    """The config group whose plugin takes this key as an option; None for a key of every job."""
    prefix, dot, _ = key.partition(".")
    return prefix if dot and prefix in GROUPS else None if key in JOB_KEYS else "tensor"

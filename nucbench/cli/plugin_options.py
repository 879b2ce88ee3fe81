"""Match the keys of a job to the options of its generator, case and solver."""

import difflib
import inspect
import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from nucbench.cli.keys import JOB_KEYS, SWEEP_KEYS
from nucbench.cli.values import Value
from nucbench.errors import InputError
from nucbench.registry import choose, options, registry
from nucbench.sweeps.tasks import generator_parameters


def plugin_function(group: str, name: str) -> Callable[..., Any] | None:
    """The function whose keywords are a plugin's options; ``case=auto`` has none."""
    found = registry()
    if group == "tensor":
        return choose(group, name, found.tensors).generate
    if group == "solver":
        return choose(group, name, found.solvers).solve
    return None if name == "auto" else choose(group, name, found.cases).relaxation


@cache
def offered(group: str, name: str) -> dict[str, Any]:
    """A plugin's options with their defaults, less those that every job sets."""
    function = plugin_function(group, name)
    if function is None or group != "tensor":
        return options(function) if function else {}
    return {k: v for k, v in generator_parameters(name).items() if k not in ("seed", "field")}


def checked_options(group: str, name: str, given: Mapping[str, Value]) -> dict[str, Any]:
    """The options as the plugin's function takes them."""
    for option in given:
        if option not in offered(group, name):
            raise no_such_option(group, name, option)
    for option, default in offered(group, name).items():
        if default is inspect.Parameter.empty and option not in given:
            raise InputError(f"{group}={name} needs {option}=")
    return {option: _typed(group, name, option, value) for option, value in given.items()}


def no_such_option(group: str, name: str, option: str) -> InputError:
    prefix = "" if group == "tensor" else f"{group}."
    own = [prefix + known for known in offered(group, name)]
    general = [*JOB_KEYS, *SWEEP_KEYS] if group == "tensor" else []
    close = difflib.get_close_matches(prefix + option, own + general, 1)
    return InputError(
        f"unknown key {prefix + option!r}"
        + (f" (did you mean {close[0]}?)" if close else "")
        + f"; {group}={name} takes {', '.join(own) or 'no options'}"
        + (f"; the other keys are {', '.join(general)}" if general else "")
    )


def _typed(group: str, name: str, option: str, value: Value) -> Any:
    """Numbers stay as they were typed for an option that is text, and text is no number."""
    kinds, parsed = _kinds(group, name, option), value.parsed
    if parsed is None or not kinds or not kinds <= {"str", "int", "float", "bool"}:
        return parsed
    if type(parsed).__name__ in kinds or (type(parsed) is int and "float" in kinds):
        return parsed
    if "str" in kinds:
        return parsed if isinstance(parsed, list | dict) else value.text
    wanted = {"int": "a whole number", "float": "a number", "bool": "true or false"}
    raise InputError(f"{option} must be {wanted[min(kinds)]}, not {value.text!r}")


@cache
def _kinds(group: str, name: str, option: str) -> frozenset[str]:
    """The names of the types in an option's annotation."""
    function = plugin_function(group, name)
    assert function is not None
    annotation = inspect.signature(function).parameters[option].annotation
    text = annotation.__name__ if isinstance(annotation, type) else str(annotation)
    return frozenset(re.findall(r"\w+", text)) - {"None", "_empty", "typing", "Optional"}

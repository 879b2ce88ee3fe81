"""Find the plugins, built in or installed, and look them up by name."""

import importlib
import importlib.util
import inspect
import pkgutil
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import pluggy

from nucbench import hooks
from nucbench.errors import InputError, unknown
from nucbench.hooks import CaseHandler, Solver, TensorGenerator

Plugin = TypeVar("Plugin", TensorGenerator, CaseHandler, Solver)


@dataclass(frozen=True)
class Registry:
    """Everything that the plugins offer, and a line about each plugin that failed to load."""

    tensors: dict[str, TensorGenerator]
    cases: dict[str, CaseHandler]
    solvers: dict[str, Solver]
    failures: tuple[str, ...]


def shipped_package(folder: str) -> ModuleType:
    """Import ``plugins/`` or ``conf/``, which are installed as ``nucbench_<folder>``.

    In a checkout they come from beside this package, so the code never mixes two versions.
    """
    name, root = f"nucbench_{folder}", Path(__file__).resolve().parent.parent
    source = root / folder / "__init__.py"
    if name not in sys.modules and (root / "pyproject.toml").is_file() and source.is_file():
        specification = importlib.util.spec_from_file_location(name, source)
        if specification is not None and specification.loader is not None:
            sys.modules[name] = importlib.util.module_from_spec(specification)
            specification.loader.exec_module(sys.modules[name])
    return importlib.import_module(name)


@cache
def registry() -> Registry:
    """Load the plugins, once in each process."""
    manager = pluggy.PluginManager("nucbench")
    manager.add_hookspecs(hooks)
    built_in = shipped_package("plugins")
    for module in pkgutil.walk_packages(built_in.__path__, f"{built_in.__name__}."):
        manager.register(importlib.import_module(module.name))
    failures: list[str] = []
    for entry_point in entry_points(group="nucbench"):
        try:
            manager.register(entry_point.load(), entry_point.value)
        except Exception as error:
            failures.append(f"plugin {entry_point.value} failed to load: {error!r}")
    tensors = _collect(manager.hook.nucbench_tensor_generators, "tensor", failures)
    cases = _collect(manager.hook.nucbench_case_handlers, "case", failures)
    solvers = _collect(manager.hook.nucbench_solvers, "solver", failures)
    return Registry(tensors, cases, solvers, tuple(failures))


def _collect(hook: pluggy.HookCaller, kind: str, failures: list[str]) -> dict[str, Any]:
    """Call each plugin apart from the others, to know whose entry fails or clashes."""
    found: dict[str, Any] = {}
    owners: dict[str, str] = {}
    for implementation in hook.get_hookimpls():
        owner = implementation.plugin_name
        try:
            offered: Any = implementation.function()
            entries = [(entry.name, entry) for entry in offered]
        except Exception as error:
            failures.append(f"plugin {owner} failed to load: {error!r}")
            continue
        for name, entry in entries:
            if name in found:
                raise InputError(f"{kind} {name!r} is defined by both {owners[name]} and {owner}")
            found[name], owners[name] = entry, owner
    return dict(sorted(found.items()))


def choose(kind: str, name: str, plugins: Mapping[str, Plugin]) -> Plugin:
    """The plugin of that name, or an error that lists the choices."""
    if not isinstance(name, str) or name not in plugins:
        raise unknown(kind, name, plugins)
    return plugins[name]


def options(function: Callable[..., Any]) -> dict[str, Any]:
    """A plugin's options with their defaults."""
    parameters = inspect.signature(function).parameters.values()
    return {p.name: p.default for p in parameters if p.default is not inspect.Parameter.empty}

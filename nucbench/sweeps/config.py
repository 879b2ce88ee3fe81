"""The Hydra config: the defaults, the config groups and the launcher."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

from hydra import version
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.default_element import GroupDefault
from hydra.core.global_hydra import GlobalHydra
from hydra.core.object_type import ObjectType
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from nucbench.errors import InputError, unknown
from nucbench.registry import registry, shipped_package

LAUNCHER_EXTRAS = {"joblib": "joblib", "submitit_local": "submitit", "submitit_slurm": "submitit"}
_FAULTS = (HydraException, OmegaConfBaseException, YAMLError, ValueError, OSError, RecursionError)


class Config:
    """``conf/``, the user's own config folder, and an entry for every installed plugin.

    Composing costs as much as ten small jobs, so a sweep reads the entries that it needs one by
    one, and composes the whole only for a launcher.
    """

    def __init__(self, user_folder: str | None = None) -> None:
        version.setbase("1.3")
        search_path = create_config_search_path(f"file://{shipped_package('conf').__path__[0]}")
        if user_folder is not None:
            if not Path(user_folder).is_dir():
                raise InputError(f"--config-dir: no folder {user_folder}")
            address = f"file://{Path(user_folder).resolve()}"
            search_path.append("command-line", address, SearchPathQuery(provider="main"))
        GlobalHydra.instance().clear()
        self.loader = Hydra.create_main_hydra2("nucbench", search_path).config_loader
        self._entries: dict[tuple[str, str], dict[str, Any]] = {}
        for group, names in registry().by_kind.items():
            for name in set(names) - set(self.choices(group)):
                ConfigStore.instance().store(group=group, name=name, node={"name": name})

    def choices(self, group: str) -> list[str]:
        return self.loader.get_group_options(group, ObjectType.CONFIG)

    def entry(self, group: str, choice: object) -> dict[str, Any]:
        """One choice of a config group, with no interpolation."""
        key = (group, str(choice))
        if key not in self._entries:
            if choice not in self.choices(group):
                raise unknown(group, choice, self.choices(group))
            self._entries[key] = _mapping(self._load(f"{group}/{choice}").config, " ".join(key))
        return self._entries[key]

    def defaults(self) -> dict[str, Any]:
        """The value of each key for a job that does not set it."""
        found = self._load("config")
        values = {k: v for k, v in _mapping(found.config, "config").items() if k != "hydra"}
        groups = [item for item in found.defaults_list if isinstance(item, GroupDefault)]
        return values | {str(g.group): g.value for g in groups if g.group in ("case", "solver")}

    def _load(self, name: str) -> Any:
        try:
            return cast(Any, self.loader).repository.load_config(f"{name}.yaml")
        except _FAULTS as error:
            raise InputError(f"{name}.yaml: {_one_line(error)}") from error

    def compose(self, overrides: Sequence[str]) -> DictConfig:
        """The whole config, Hydra's own part included."""
        for override in overrides:
            key, _, name = override.partition("=")
            if key == "hydra/launcher" and name not in self.choices(key):
                if name in LAUNCHER_EXTRAS:
                    raise InputError(
                        f"the {name} launcher is not installed; "
                        f"pip install hydra-{LAUNCHER_EXTRAS[name]}-launcher"
                    )
                raise unknown("launcher", name, sorted({*self.choices(key), *LAUNCHER_EXTRAS}))
        try:
            return self.loader.load_configuration("config", list(overrides), RunMode.RUN)
        except _FAULTS as error:
            raise InputError(_one_line(error)) from error


def read_yaml(path: Path) -> dict[str, Any]:
    """A config file from outside the config folders."""
    try:
        content = OmegaConf.load(path)
    except _FAULTS as error:
        raise InputError(f"{path}: {_one_line(error)}") from error
    return _mapping(content, str(path))


def _mapping(content: object, where: str) -> dict[str, Any]:
    if not isinstance(content, DictConfig):
        raise InputError(f"{where} must hold a mapping of keys to values")
    return cast(dict[str, Any], OmegaConf.to_container(content, resolve=False))


def _one_line(error: BaseException) -> str:
    cause = error.__cause__ if isinstance(error.__cause__, OmegaConfBaseException) else None
    lines = [str(error).split("\nTo append")[0], str(cause or "").partition("\n")[0]]
    return " ".join(" ".join(lines).split())

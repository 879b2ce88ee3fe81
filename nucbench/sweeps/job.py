"""One job of a sweep, and the identity under which its result is kept."""

import dataclasses
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from nucbench.settings import Settings


@dataclass(frozen=True)
class TensorFacts:
    """What building and checking a job's tensor found."""

    digest: str
    shape: tuple[int, ...]
    field: str
    case: str


@dataclass(frozen=True)
class Job:
    """A generator with its options, and the settings with which its tensor's norm is computed."""

    tensor: str
    options: Mapping[str, Any]
    """The generator's options, defaults included, but for ``seed`` and ``field``."""
    settings: Settings
    label: str
    threads: int | None = None
    repeat: int = 1
    warm_up: bool = False
    experiment: str | None = None
    group: str | None = None
    reference: Mapping[str, Any] = field(default_factory=dict)
    facts: TensorFacts | None = None
    """None until the job is checked, and afterwards if its generator failed."""
    order: tuple[int, int] = (0, 0)
    """Where its row goes: when the sweep that first held it began, and its place in that sweep."""

    @property
    def id(self) -> str:
        """A hash of the settings and the tensor's content."""
        settings = dataclasses.asdict(self.settings)
        if self.facts:
            settings["field"] = self.facts.field
        content = self.facts.digest if self.facts else None
        parts = [self.tensor, self.options, settings, self.threads, self.repeat, content]
        text = json.dumps([*parts, self.experiment, self.group], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    @property
    def unbuilt_id(self) -> str:
        """The id of the row that this job has if its generator failed."""
        return dataclasses.replace(self, facts=None).id

    def to_json(self) -> str:
        return json.dumps(dataclasses.asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Job":
        fields = json.loads(text)
        facts = fields["facts"] and TensorFacts(**fields["facts"])
        return cls(**fields | {"settings": Settings(**fields["settings"]), "facts": facts})

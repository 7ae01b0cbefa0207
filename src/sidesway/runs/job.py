"""A run is a pure function of a `Job`, and is named by the job's content hash."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Literal

from sidesway.models import Model

# Raise this with any change that alters results, so that stored runs are not taken for new ones.
REVISION = 2

Recipe = Literal["fast", "general", "careful"]
History = Literal[
    "displacement", "drift", "acceleration", "base_shear", "energy", "ground", "hinges"
]
USUAL_HISTORIES: tuple[History, ...] = (
    "displacement",
    "drift",
    "acceleration",
    "base_shear",
    "energy",
    "ground",
)


def content_hash(*parts: object) -> str:
    text = json.dumps(parts, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


@dataclass(frozen=True, eq=False)
class Bundle:
    """The files of a user's script, by relative path. A folder has no content."""

    files: Mapping[str, bytes | None]
    script: str  # which of them to run
    outside: str = ""  # a hash of files that it reads by absolute path, which do not travel

    @cached_property
    def digest(self) -> str:
        hashes = {
            name: hashlib.sha256(data).hexdigest()
            for name, data in self.files.items()
            if data is not None  # a folder for output may be made by the script, or be there
        }
        return content_hash(hashes, self.script, self.outside)


@dataclass(frozen=True)
class Settings:
    """Everything besides the model and the shaking that can change a result."""

    engine: Literal["opensees", "kernel"] = "opensees"
    recipe: Recipe = "careful"
    time_step: float | Literal["auto", "record"] = "auto"
    trim: bool = True
    stop_early: bool = True
    drift_limit: float | None = None  # None: the energy rule decides
    pause: float = 0.0  # s of free vibration between the stages of a sequence
    histories: tuple[History, ...] = USUAL_HISTORIES
    history_step: float | None = None  # s


@dataclass(frozen=True)
class Subject:
    """A model and how to solve it: what many runs have in common."""

    model: Model
    bundle: str = ""  # the digest of a script's files
    settings: Settings = field(default_factory=Settings)

    @cached_property
    def model_digest(self) -> str:
        # Defaults are left out, so that a key added in a later version renames no run.
        described = self.model.model_dump(exclude_defaults=True, exclude={"script", "include"})
        return content_hash(REVISION, type(self.model).__name__, described, self.bundle)

    @cached_property
    def digest(self) -> str:
        return content_hash(self.model_digest, asdict(self.settings))


@dataclass(frozen=True)
class Job:
    """A subject shaken by one scaled motion, or by several in turn."""

    subject: Subject
    stages: tuple[tuple[str, float], ...]  # a motion's digest and its scale factor

    @cached_property
    def key(self) -> str:
        text = self.subject.digest + "".join(f"|{m}*{scale:.10g}" for m, scale in self.stages)
        return hashlib.sha256(text.encode()).hexdigest()[:32]

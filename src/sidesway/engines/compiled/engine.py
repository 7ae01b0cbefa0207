"""The compiled solver of frames, walls and sticks, as an engine.

Its modules are imported late, because numba takes half a second to load.
"""

import dataclasses
import threading
import time
from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from sidesway import __version__
from sidesway.engines.interface import Engine, MaterialHistory
from sidesway.errors import InputError
from sidesway.records.record import Motion
from sidesway.runs.description import Description
from sidesway.runs.job import Job, Settings
from sidesway.runs.pushover import Pushover
from sidesway.runs.result import Response, Result, summarise
from sidesway.runs.shaking import Shaking, prepare

if TYPE_CHECKING:
    from sidesway.engines.compiled.algebra.constraints import Unknowns
    from sidesway.engines.compiled.analysis.structure import Structure
    from sidesway.engines.compiled.read.model import Model

_REVISION = 2  # raise it with any change in this package that alters results
_REMEMBERED, _OVERHEAD = 128e6, 1e6  # bytes: of all structures, and of one besides its state
_structures: dict[str, "Structure"] = {}  # by digest, for all threads
_lock = threading.Lock()


class CompiledEngine(Engine):
    name = "compiled"
    label = "Compiled solver"
    ignores = frozenset({"recipe"})  # that is how OpenSees solves a step
    audited = True
    step_cost = 0.03

    @classmethod
    def version(cls) -> str:
        return str(_REVISION)

    @classmethod
    def refusal(cls, description: Description) -> str:
        from sidesway.engines.compiled.materials.arguments import Unsupported

        try:
            with _lock:
                if description.digest not in _structures:
                    _read(description)
        except Unsupported as reason:
            return str(reason)
        return ""

    def periods(self, description: Description) -> list[float]:
        return structure_of(description).periods.tolist()

    def gravity_state(self, description: Description) -> dict[int, list[float]]:
        """Each node's displacements under gravity, by tag, in the model's units."""
        return structure_of(description).gravity_state()

    def at_rest(self, description: Description) -> bytes:
        """Equal for two models of one family only if they stand, vibrate and are damped alike."""
        structure = structure_of(description)
        state = structure.standing, structure.periods, structure.damping
        return b"".join(each.tobytes() for each in state)

    def pushover(self, description: Description) -> Pushover:
        from sidesway.engines.compiled.analysis.pushover import push

        return push(structure_of(description))

    def material_histories(self, job: Job, motions: Sequence[Motion]) -> list[MaterialHistory]:
        from sidesway.engines.compiled.analysis.strains import material_histories

        structure = structure_of(job.setup.description)
        return material_histories(structure, *_shaking(structure, job, motions))

    def response(self, job: Job, motions: Sequence[Motion]) -> Response:
        from sidesway.engines.compiled.analysis.transient import Transient

        structure = structure_of(job.setup.description)
        return Transient(structure, *_shaking(structure, job, motions)).run()[1]

    def run(self, job: Job, motions: Sequence[Motion]) -> Result:
        from sidesway.engines.compiled.analysis.transient import Transient

        structure, start = structure_of(job.setup.description), time.perf_counter()
        shaking, settings = _shaking(structure, job, motions)
        transient = Transient(structure, shaking, settings)
        result = summarise(job.key, *transient.run(), shaking, settings)
        summary = result.summary._replace(
            rescued_steps=int(transient.system.status["rescued"][0]),
            seconds=time.perf_counter() - start,
            engine_version=__version__,
        )
        return dataclasses.replace(result, summary=summary)


def _shaking(
    structure: "Structure", job: Job, motions: Sequence[Motion]
) -> tuple[Shaking, Settings]:
    settings = job.setup.settings
    if settings.time_step == "auto":  # steps are cheap, and floor accelerations need them all
        settings = dataclasses.replace(settings, time_step="record")
    return prepare(job.scaled(motions), settings, structure.step_limit), settings


@lru_cache(maxsize=2)  # the question of a refusal comes just before the structure is built
def _read(description: Description) -> tuple["Model", "Unknowns"]:
    from sidesway.engines.compiled.read.commands import read

    return read(description)


def structure_of(description: Description) -> "Structure":
    """The model under gravity, which is worked out once for all of its runs."""
    from sidesway.engines.compiled.analysis.structure import Structure
    from sidesway.engines.compiled.materials.arguments import Unsupported

    with _lock:
        if known := _structures.pop(description.digest, None):
            return _structures.setdefault(description.digest, known)
        try:
            structure = Structure(description, *_read(description))
        except Unsupported as reason:
            reasons = "; ".join(str(reason).splitlines())
            raise InputError(f"the compiled solver cannot run this model: {reasons}.") from None
        excess = sum(map(_size, [structure, *_structures.values()])) - _REMEMBERED
        while excess > 0 and _structures:
            excess -= _size(_structures.pop(next(iter(_structures))))
        _structures[description.digest] = structure
    return structure


def _size(structure: "Structure") -> float:
    return structure.system.memory.nbytes + _OVERHEAD

"""The compiled solver of planar frames and chains of springs, as an engine.

Its modules are imported late, because numba takes half a second to load.
"""

import dataclasses
import threading
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING

from sidesway import __version__
from sidesway.engines.interface import Engine
from sidesway.errors import InputError
from sidesway.records.record import Motion
from sidesway.runs.commands import ModelCommands
from sidesway.runs.description import Description
from sidesway.runs.job import Job
from sidesway.runs.pushover import Pushover
from sidesway.runs.result import Result, summarise
from sidesway.runs.shaking import prepare

if TYPE_CHECKING:
    from sidesway.engines.compiled.structure import Structure

_REVISION = 1  # raise it with any change in this package that alters results
_REMEMBERED = 128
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
        from sidesway.engines.compiled.assembly import pack_materials
        from sidesway.engines.compiled.materials import Unsupported
        from sidesway.engines.compiled.reader import read

        try:
            pack_materials(read(description), ModelCommands(description.commands))
        except Unsupported as reason:
            return str(reason)
        return ""

    def periods(self, description: Description) -> list[float]:
        return structure_of(description).periods.tolist()

    def gravity_state(self, description: Description) -> dict[int, list[float]]:
        """Each node's displacements under gravity, by tag, in the model's units."""
        return structure_of(description).gravity_state()

    def pushover(self, description: Description) -> Pushover:
        from sidesway.engines.compiled.pushover import push

        return push(structure_of(description))

    def run(self, job: Job, motions: Sequence[Motion]) -> Result:
        from sidesway.engines.compiled.transient import Transient

        structure, settings = structure_of(job.setup.description), job.setup.settings
        start = time.perf_counter()
        if settings.time_step == "auto":  # steps are cheap, and floor accelerations need them all
            settings = dataclasses.replace(settings, time_step="record")
        shaking = prepare(job.scaled(motions), settings, structure.step_limit)
        transient = Transient(structure, shaking, settings)
        result = summarise(job.key, *transient.run(), shaking, settings)
        summary = result.summary._replace(
            rescued_steps=int(transient.system.status["rescued"][0]),
            seconds=time.perf_counter() - start,
            engine_version=__version__,
        )
        return dataclasses.replace(result, summary=summary)


def structure_of(description: Description) -> "Structure":
    """The model under gravity, which is worked out once for all of its runs."""
    from sidesway.engines.compiled.materials import Unsupported
    from sidesway.engines.compiled.structure import Structure

    with _lock:
        structure = _structures.pop(description.digest, None)
        try:
            _structures[description.digest] = structure = structure or Structure(description)
        except Unsupported as reason:
            raise InputError(f"the compiled solver cannot run this model: {reason}.") from None
        if len(_structures) > _REMEMBERED:
            del _structures[next(iter(_structures))]
    return structure

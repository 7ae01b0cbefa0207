"""A model that differs from an earlier one only past its state under gravity, as in its strength.

OpenSees would find the same modes, damping and faults in both, so it need not be asked again. That
is much of what a small study costs besides its runs, when an optimiser makes one for each strength.
"""

import contextlib
import dataclasses

from sidesway.engines import CompiledEngine
from sidesway.engines.opensees.model_checks import hinge_rule
from sidesway.errors import InputError
from sidesway.runs.commands import ModelCommands, can_yield
from sidesway.runs.description import Description, content_hash
from sidesway.runs.inspection import Inspection
from sidesway.study.memory import CHECKS
from sidesway.study.prepare.family import family_of


def remember(description: Description, described: Inspection) -> None:
    CHECKS.remember(_key(description), (description, described))


def recall(description: Description, engine: CompiledEngine) -> Inspection | None:
    """The engine is to have passed its audit on this family."""
    if not (earlier := CHECKS.recall(_key(description))) or engine.refusal(description):
        return None
    with contextlib.suppress(InputError):  # which OpenSees will tell
        if engine.at_rest(description) == engine.at_rest(earlier[0]):
            _, deterioration = hinge_rule(ModelCommands(description.commands), earlier[1].degrading)
            return dataclasses.replace(earlier[1], deterioration=deterioration)
    return None


def _key(description: Description) -> tuple[str, str]:
    """All of it but the sizes of the numbers in its materials that can yield."""
    others = tuple(command for command in description.commands if not can_yield(command))
    rest = dataclasses.replace(description, commands=others)
    origin = description.origin.scripted, description.origin.handler
    return "at rest", content_hash(family_of(description), rest.digest, origin)

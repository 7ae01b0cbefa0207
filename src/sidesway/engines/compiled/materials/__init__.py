"""OpenSees' uniaxial materials, compiled: a file for each rule, and `springs` for a solver."""

from sidesway.engines.compiled.materials.arguments import Unsupported
from sidesway.engines.compiled.materials.packing import pack
from sidesway.engines.compiled.materials.springs import (
    Springs,
    commit,
    fresh,
    initial_tangent,
    respond,
    revert,
)

__all__ = [
    "Springs",
    "Unsupported",
    "commit",
    "fresh",
    "initial_tangent",
    "pack",
    "respond",
    "revert",
]

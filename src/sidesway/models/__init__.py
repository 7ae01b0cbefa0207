"""Hinges, oscillators, sticks, frames and scripts: plain data, free of OpenSees."""

from sidesway.models.frame import Frame
from sidesway.models.script import Script
from sidesway.models.sdof import Sdof
from sidesway.models.stick import Stick

BuiltIn = Frame | Sdof | Stick
Model = BuiltIn | Script

KINDS: dict[str, type[BuiltIn]] = {"frame": Frame, "sdof": Sdof, "stick": Stick}

__all__ = ["KINDS", "BuiltIn", "Frame", "Model", "Script", "Sdof", "Stick"]

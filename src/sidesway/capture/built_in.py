"""The description of a built-in model. It needs neither OpenSees nor another process."""

from sidesway.capture.frame import describe_frame
from sidesway.capture.oscillator import describe_oscillator
from sidesway.models import Frame, Sdof
from sidesway.runs.description import Description


def describe_built_in(model: Frame | Sdof) -> Description:
    return describe_frame(model) if isinstance(model, Frame) else describe_oscillator(model)

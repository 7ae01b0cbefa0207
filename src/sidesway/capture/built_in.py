"""The description of a built-in model. It needs neither OpenSees nor another process."""

from sidesway.capture.frame import describe_frame
from sidesway.capture.oscillator import describe_oscillator
from sidesway.capture.stick import describe_stick
from sidesway.models import BuiltIn, Frame, Stick
from sidesway.runs.description import Description


def describe_built_in(model: BuiltIn) -> Description:
    if isinstance(model, Frame):
        return describe_frame(model)
    return describe_stick(model) if isinstance(model, Stick) else describe_oscillator(model)

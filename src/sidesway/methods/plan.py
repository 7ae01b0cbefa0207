"""What a method is: a generator that yields the runs it wants and is sent what they showed.

A plan hears back only when its whole batch has finished, in the order it asked, so it cannot
depend on the order in which results arrive. A study resumes by replaying its plans.
"""

from collections.abc import Callable, Generator
from typing import NamedTuple, TypeAlias, TypeVar

from sidesway.outcome import Outcome

T = TypeVar("T")


class Request(NamedTuple):
    """Run this record at this intensity."""

    record: str
    im: float
    then: tuple[tuple[str, float], ...] = ()  # further records and intensities, in the same run


class Observation(NamedTuple):
    """What a requested run showed."""

    record: str
    im: float
    outcome: Outcome
    peak_drift: float = float("nan")


Plan: TypeAlias = Generator[list[Request], list[Observation], T]


def drive(plan: Plan[T], structure: Callable[[Request], Observation]) -> T:
    """Carry out a plan on a function that stands for the structure, and give its conclusion.

    Args:
        plan: A method that has been called, such as `e2sa(records, hazard, guess=guess)`.
        structure: Makes one run: it is given the record's name and the intensity.

    Returns:
        What the method concludes.
    """
    try:
        batch = next(plan)
        while True:
            batch = plan.send([structure(request) for request in batch])
    except StopIteration as end:
        return end.value

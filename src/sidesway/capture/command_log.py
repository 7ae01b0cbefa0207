"""The commands that a script gives, cut down to those on which its model depends."""

import contextlib
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sidesway.capture.interception import Wrapper, command_names, wrapping
from sidesway.engines.opensees.modes import repeatable
from sidesway.runs.commands import shapes_the_model
from sidesway.runs.description import Arguments, Command

_SET_UP = ("constraints", "numberer", "system", "test", "algorithm", "integrator", "analysis")
_OF_AN_ANALYSIS = {*_SET_UP, "initialize", "eigen", "wipeAnalysis"}
_MODAL_DAMPING = ("modalDamping", "modalDampingQ")


class CommandLog:
    def __init__(self) -> None:
        self.given: list[Command] = []  # since the last `wipe`, and only those that succeeded

    def listening(self) -> contextlib.AbstractContextManager[None]:
        names = filter(shapes_the_model, command_names())
        return wrapping({name: partial(self._note, name) for name in names})

    def _note(self, name: str, command: Wrapper, *arguments: Any) -> Any:
        answer = command(*arguments)
        if name == "wipe":
            self.given = []
        else:
            self.given.append((name, *_with_files(tuple(map(_plain, arguments)))))
        return repeatable(answer) if name == "eigen" else answer

    @property
    def handler(self) -> Arguments:
        """The constraint handler that the script set last."""
        return next((c[1:] for c in reversed(self.given) if c[0] == "constraints"), ())

    def set_up(self) -> list[Command]:
        """The commands that have set up the present analysis, the last of each kind."""
        latest: dict[str, Command] = {}
        for command in self.given:
            if command[0] == "wipeAnalysis":
                latest.clear()
            elif command[0] in _SET_UP:
                latest[command[0]] = command
        return [latest[name] for name in _SET_UP if name in latest]

    def needed(self) -> tuple[Command, ...]:
        """So a plot of the modes, or the set-up of an analysis that is not run, renames no run."""
        return tuple(_without_idle_series(_without_idle_analyses(self.given)))


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    kind = next((kind for kind in (int, float) if isinstance(value, kind)), str)
    return None if value is None else kind(value)


def _with_files(arguments: Arguments) -> list[Any]:
    """The content of each file in place of its name, since no worker has the file."""
    values = list(arguments)
    for place, flag in enumerate(arguments[:-1]):
        if isinstance(flag, str) and flag.startswith("-file"):
            with contextlib.suppress(OSError, TypeError):
                values[place + 1] = Path(arguments[place + 1]).read_bytes()
    return values


def _without_idle_analyses(commands: list[Command]) -> list[Command]:
    """An analysis is set up only where an `analyze`, or the modes of modal damping, will use it."""
    damped, kept, pending = _damped_eigens(commands), list[Command](), list[Command]()
    started = False
    for place, command in enumerate(commands):
        name = command[0]
        if name == "wipeAnalysis":
            pending = [command] * started
        elif name == "analyze" or place in damped:
            # An `eigen` leaves its own handler behind, where the script names none.
            handled = any(each[0] == "constraints" for each in kept + pending)
            kept += [each for each in pending if each[0] != "eigen" or not handled]
            kept.append(command)
            pending, started = [], True
        elif name in _OF_AN_ANALYSIS:
            pending.append(command)
        else:
            kept.append(command)
    return kept


def _damped_eigens(commands: list[Command]) -> set[int]:
    """Where the `eigen` before each modal damping is, and the last, whose modes it will act on."""
    damped, latest = set(), -1
    for place, command in enumerate(commands):
        if command[0] == "eigen":
            latest = place
        elif command[0] in _MODAL_DAMPING:
            damped.add(latest)
    return damped | {latest} if damped else damped


def _without_idle_series(commands: list[Command]) -> list[Command]:
    """Such as the record of the script's own earthquake."""
    used = {tag for c in commands if c[0] == "pattern" for tag in c[3:] if isinstance(tag, int)}
    return [c for c in commands if c[0] != "timeSeries" or c[2] in used]

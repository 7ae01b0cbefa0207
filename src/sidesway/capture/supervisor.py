"""Watching a script's commands, in any language, to stop it where its model is ready."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

from sidesway.capture.command_log import CommandLog
from sidesway.capture.interception import Wrapper, wrapping
from sidesway.engines.opensees.library import ops
from sidesway.errors import InputError
from sidesway.runs.commands import ModelCommands

_PUSHOVERS = ("DisplacementControl", "ArcLength", "MinUnbalDispNorm")
_EXCITATIONS = ("UniformExcitation", "MultipleSupport")


class Stop(BaseException):
    """Ends the script. It is no Exception, so the script's own handlers let it pass."""


class NoModel(InputError):
    """The script ran to its end, and built nothing."""


class CommandRefused(InputError):
    """OpenSees refused a command, and has printed why."""


class Supervisor:
    """Logs a script's commands, leaves out its own earthquake, and notes what the user should know.

    `place` gives the script's present line. With `own_damping`, the study replaces the script's.
    """

    def __init__(self, place: Callable[[], str], own_damping: bool) -> None:
        self.log = CommandLog()
        self.notes: list[str] = []
        self.last_analysis = ""  # where the script last applied static loads
        self.stopped_at = ""  # where it was stopped, if it was
        self.wiped_at = ""  # where it last removed a model
        self._place, self._own_damping = place, own_damping
        self._converged = True
        self._fault = self._integrator = ""
        self._excited = self._transient = False

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        ops.wipe()
        with self.log.listening(), wrapping(self._guards()):
            yield

    def stop(self) -> NoReturn:
        self.stopped_at = self._place()
        raise Stop

    def refuse_faults(self) -> None:
        """Call it whenever the script's code has ended, in whatever way."""
        if self._fault:
            raise InputError(self._fault) from None
        if not self._converged:
            raise InputError(
                f"{self.last_analysis}: the script's gravity analysis fails to converge. "
                "Check the supports, the loads and their units."
            ) from None

    def refuse_empty(self, script: str) -> None:
        if ops.getEleTags():
            return
        if self.wiped_at:
            raise InputError(
                f"{self.wiped_at}: wipe() removes the model, and no other is built. "
                "Remove the call."
            )
        raise NoModel(
            f"{script} builds no model. If a function builds it, name it under [model]: "
            'function = "build".'
        )

    def _guards(self) -> dict[str, Wrapper]:
        replaced = ("modalDamping", "modalDampingQ") if self._own_damping else ()
        return {
            "wipe": self._wipe,
            "pattern": self._pattern,
            "constraints": self._constraints,
            "integrator": self._set_integrator,
            "analysis": self._analysis,
            "analyze": self._analyze,
            "groundMotion": self._support_motion,
            "imposedMotion": self._support_motion,
            **dict.fromkeys(("logFile", "recorder", *replaced), lambda *_: 0),
        }

    def _wipe(self, command: Wrapper) -> None:
        if self.stopped_at:  # by a `finally`, or after a bare `except`
            raise Stop
        if ops.getEleTags():
            self.wiped_at = self._place()
        self.last_analysis, self._converged, self._integrator = "", True, ""
        self._excited = self._transient = False
        command()

    def _pattern(self, command: Wrapper, kind: str, *arguments: Any) -> None:
        if kind in _EXCITATIONS:
            self._excited = True
        else:
            command(kind, *arguments)

    def _constraints(self, command: Wrapper, kind: str, *arguments: Any) -> None:
        # Lagrange multipliers end the process in some versions of OpenSees.
        if kind == "Lagrange":
            command("Auto" if ModelCommands(self.log.given).chained() else "Transformation")
        else:
            command(kind, *arguments)

    def _set_integrator(self, command: Wrapper, kind: str, *arguments: Any) -> None:
        self._integrator = kind
        command(kind, *arguments)

    def _analysis(self, command: Wrapper, kind: str, *arguments: Any) -> None:
        self._transient = "Transient" in kind
        command(kind, *arguments)

    def _support_motion(self, command: Wrapper, *arguments: Any) -> None:
        if not self._excited:
            command(*arguments)

    def _analyze(self, command: Wrapper, *arguments: Any) -> int:
        if self.stopped_at:
            raise Stop
        if self._transient and self._excited:
            self.notes.append(
                f"{self._place()}: the script starts its own earthquake analysis. It is stopped "
                "there, and the model built until then is used."
            )
            self.stop()
        if self._transient or self._integrator.startswith(_PUSHOVERS):
            kind = "dynamic analysis" if self._transient else "pushover"
            self._fault = (
                f"{self._place()}: the script starts its own {kind}, which would leave the model "
                "damaged or moving. Build the model and apply gravity in a function of their own, "
                "and name it under [model] function."
            )
            self.stop()
        status = command(*arguments)
        self.last_analysis, self._converged = self._place(), status == 0
        return status

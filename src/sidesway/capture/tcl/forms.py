"""From the words of a Tcl command to the OpenSeesPy commands that mean the same."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import count, takewhile
from typing import Any

from sidesway.runs.description import Command

_INTEGER = re.compile(r"[-+]?\d+")
_REAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_FIRST_TAG = 1_900_000_001  # of what Tcl writes in line, and Python must make first
_RIGID_TORSION = 1e16

_RENAMED = {
    "model": {"BasicBuilder": "basic", "Basic": "basic", "basicBuilder": "basic"},
    "section": {"fiberSec": "Fiber"},
    "patch": {"quadr": "quad", "quadrilateral": "quad", "rectangular": "rect"},
    "geomTransf": {"LinearWithPDelta": "PDelta"},
    "element": {"elasticBeam": "elasticBeamColumn", "nonlinearBeamColumn": "forceBeamColumn"},
    "timeSeries": {"Series": "Path", "Sine": "Trig"},
    # The first two can end the process, and the others are not in every wheel.
    "system": dict.fromkeys(("SparseSYM", "SparseSPD", "SparseGEN", "Mumps"), "UmfPack"),
    "numberer": {"ParallelRCM": "RCM", "ParallelPlain": "Plain"},
}
_INTEGRATED = {  # each with its default rule
    "forceBeamColumn": "Lobatto",
    "forceBeamColumnCBDI": "Legendre",
    "elasticForceBeamColumn": "Lobatto",
    "dispBeamColumn": "Legendre",
}
_BEAM_OPTIONS = ("-mass", "-cMass", "-lMass", "-iter", "-integration", "-damp")


def value(word: str) -> int | float | str:
    if _INTEGER.fullmatch(word):
        return int(word) if abs(int(word)) < 2**31 else float(word)
    return float(word) if _REAL.fullmatch(word) else word


def _numbers(values: Sequence[Any]) -> list[Any]:
    return list(takewhile(lambda each: not isinstance(each, str), values))


class Forms:
    """`split` takes a Tcl list apart, and `locate` finds a file that a command reads."""

    def __init__(self, split: Callable[[str], Sequence[str]], locate: Callable[[str], str]) -> None:
        self._split, self._locate = split, locate
        self._tags = count(_FIRST_TAG)
        self._axes, self._dofs = 2, 3
        self._integrations: dict[tuple[Any, ...], int] = {}

    def commands(self, name: str, words: Sequence[str]) -> list[Command]:
        """The last of them gives the Tcl command's answer."""
        if name == "pattern":
            return list(self._pattern(words))
        given = self._values(words)
        if given and name in _RENAMED:
            given[0] = _RENAMED[name].get(given[0], given[0])
        form = getattr(self, f"_as_{name}", None)
        return list(form(*given)) if form else [(name, *given)]

    def _values(self, words: Sequence[str]) -> list[Any]:
        """Lists are spread out, as OpenSeesPy takes them."""
        values: list[Any] = []
        for before, word in zip(("", *words), words, strict=False):
            if before.startswith("-file"):
                values.append(self._locate(word))
            elif not word or re.search(r"\s", word):
                inner = self._split(word)
                values += [word] if tuple(inner) == (word,) else self._values(inner)
            else:
                values.append(value(word))
        return values

    def _as_wipe(self, *_: Any) -> Iterator[Command]:
        self._integrations.clear()
        self._tags = count(_FIRST_TAG)
        yield ("wipe",)

    def _as_model(self, *given: Any) -> Iterator[Command]:
        options = {
            str(flag).lower(): size for flag, size in zip(given[1::2], given[2::2], strict=False)
        }
        self._axes = options.get("-ndm", self._axes)
        self._dofs = options.get("-ndf", {1: 1, 2: 3}.get(self._axes, 6))
        yield ("model", *given[:1], "-ndm", self._axes, "-ndf", self._dofs)

    # Tcl reads as many numbers as the model has axes or DOFs, and passes over any more.

    def _as_node(self, *given: Any) -> Iterator[Command]:
        numbers = _numbers(given)
        yield ("node", *numbers[: 1 + self._axes], *given[len(numbers) :])

    def _as_load(self, *given: Any) -> Iterator[Command]:
        numbers = _numbers(given)
        yield ("load", *numbers[: 1 + self._dofs], *given[len(numbers) :])

    def _as_fix(self, *given: Any) -> Iterator[Command]:
        yield ("fix", *given[: 1 + self._dofs])

    def _as_mass(self, *given: Any) -> Iterator[Command]:
        yield ("mass", *given[: 1 + self._dofs])

    def _as_eigen(self, *given: Any) -> Iterator[Command]:
        solvers = [f"-{word.lstrip('-')}" for word in given[:-1] if re.search("[AL]r?a?pack", word)]
        yield ("eigen", *solvers[-1:], *given[-1:])

    def _as_integrator(self, *given: Any) -> Iterator[Command]:
        """The old Newmark and HHT end in the four Rayleigh factors."""
        own = {"Newmark": 3, "HHT": 2}.get(given[0], 0) if given else 0
        if own and len(_numbers(given[1:])) == own + 3:
            yield ("rayleigh", *given[own:])
            given = given[:own]
        yield ("integrator", *given)

    def _as_section(self, *given: Any) -> Iterator[Command]:
        """Old 3D fibre sections had no torsion, and an Aggregator round them gave it."""
        twists = "-GJ" in given or "-torsion" in given
        if given[:1] == ("Fiber",) and self._axes == 3 and not twists:
            given += ("-GJ", _RIGID_TORSION)
        yield ("section", *given)

    def _pattern(self, words: Sequence[str]) -> Iterator[Command]:
        if words[0] != "Plain":  # the script's own earthquake
            yield ("pattern", words[0], *map(value, words[1:2]))
            return
        kind, *series = self._values(words[2:3])
        tag = kind
        if isinstance(kind, str):
            tag = next(self._tags)
            yield ("timeSeries", _RENAMED["timeSeries"].get(kind, kind), tag, *series)
        options = ["-fact" if each == "-factor" else each for each in self._values(words[3:])]
        yield ("pattern", "Plain", value(words[1]), tag, *options)

    def _as_element(self, *given: Any) -> Iterator[Command]:
        if given[0] == "beamWithHinges":
            yield from self._with_hinges(given[1:4], given[4:])
        elif given[0] in _INTEGRATED:
            yield from self._integrated(given[0], given[1:4], given[4:])
        else:
            yield ("element", *given)

    def _integrated(self, kind: str, ends: Sequence[int], rest: Sequence[Any]) -> Iterator[Command]:
        own = list(takewhile(lambda each: each not in _BEAM_OPTIONS, rest))
        options, rule = list(rest[len(own) :]), _INTEGRATED[kind]
        if "-integration" in options:
            at = options.index("-integration")
            rule, options = options[at + 1], options[:at] + options[at + 2 :]
        if len(own) == 2:  # a transformation and a beamIntegration, as in Python
            yield ("element", kind, *ends, *own, *options)
            return
        if own[1] == "-sections":
            transformation, integration = own[-1], (rule, own[0], *own[2:-1])
        elif isinstance(own[1], str):
            transformation, integration = own[0], tuple(own[1:])
        else:
            points, section, transformation, *oldest = own
            integration = (rule, section, points)
            options += ["-mass", *oldest[:1]] * bool(oldest) + ["-iter", *oldest[1:]] * (
                len(oldest) == 3
            )
        yield from self._integration(integration)
        yield ("element", kind, *ends, transformation, self._integrations[integration], *options)

    def _with_hinges(self, ends: Sequence[int], rest: Sequence[Any]) -> Iterator[Command]:
        numbers, interior = _numbers(rest), next(self._tags)
        yield ("section", "Elastic", interior, *numbers[4:-1])
        yield from self._integration(integration := ("HingeRadau", *numbers[:4], interior))
        tags = numbers[-1], self._integrations[integration]
        yield ("element", "forceBeamColumn", *ends, *tags, *rest[len(numbers) :])

    def _integration(self, integration: tuple[Any, ...]) -> Iterator[Command]:
        if integration not in self._integrations:
            self._integrations[integration] = tag = next(self._tags)
            yield ("beamIntegration", integration[0], tag, *integration[1:])

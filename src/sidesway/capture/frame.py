"""The commands of a `Frame`."""

from itertools import accumulate, count
from typing import Any

from sidesway.models.frame import Frame, Section
from sidesway.runs.description import Command, Damping, Description

# A hinge is n + 1 times as stiff as its member, and the member (n + 1)/n times as stiff as it
# really is, so that in series they are right (Ibarra and Krawinkler 2005).
_N = 10
_STIFFENING = (_N + 1) / _N
_RIGID = 100  # rigid arms and the leaning column, over the members they join
_TRANSFORMATIONS = {"corotational": "Corotational", "p-delta": "PDelta", "linear": "Linear"}


def describe_frame(frame: Frame) -> Description:
    built = FrameBuilder(frame)
    members = tuple(built.members)
    return Description(
        commands=tuple(built.commands),
        floors=tuple(built.floors),
        heights=frame.storeys,
        vertical=2,
        apply_loads=True,
        damping=Damping(frame.damping, "members", frame.damping_modes, members, _STIFFENING),
    )


class FrameBuilder:
    """Builds the frame and its gravity loads, and remembers which tags are what."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.commands: list[Command] = []
        self._places: dict[int, tuple[float, float]] = {}
        self.members: list[int] = []  # the elastic elements that may take damping
        self._nodes, self._elements, self._materials = count(1), count(1), count(1)
        self._lines = [0.0, *accumulate(frame.bays)]
        self._levels = [0.0, *accumulate(frame.storeys)]

        self._add("model", "basic", "-ndm", 2, "-ndf", 3)
        self._add("geomTransf", _TRANSFORMATIONS[frame.geometry], 1)
        self._add("timeSeries", "Linear", 1)
        self._add("pattern", "Plain", 1, 1)
        self._joints = [[self._node(x, y) for x in self._lines] for y in self._levels]
        for base in self._joints[0]:
            self._add("fix", base, 1, 1, 1)
        for storey in range(len(frame.storeys)):
            self._storey(storey)
        self._leaning_column()
        self.floors = [level[0] for level in self._joints]

    def _add(self, *command: Any) -> None:
        self.commands.append(command)

    def _node(self, x: float, y: float) -> int:
        self._add("node", tag := next(self._nodes), x, y)
        self._places[tag] = x, y
        return tag

    def _storey(self, storey: int) -> None:
        frame, below, above = self.frame, self._joints[storey], self._joints[storey + 1]
        widths = [0.0, *frame.bays, 0.0]
        for line, joint in enumerate(above):
            share = (widths[line] + widths[line + 1]) / (2 * self._lines[-1])
            self._add("mass", joint, share * frame.masses[storey], 0.0, 0.0)
            self._add("load", joint, 0.0, -share * frame.loads(storey)[0], 0.0)
            self._hinged(below[line], joint, frame.column(storey, line), frame.storeys[storey])
        for bay in range(len(frame.bays)):
            beam = frame.beam(storey, bay)
            left = self._reach(above[bay], +1, frame.column(storey, bay).width / 2, beam)
            right = self._reach(above[bay + 1], -1, frame.column(storey, bay + 1).width / 2, beam)
            self._hinged(left, right, beam, self._places[right][0] - self._places[left][0])

    def _reach(self, node: int, side: int, arm: float, beam: Section) -> int:
        """Go from a joint to where the beam's hinge is."""
        for length, stiffening in ((arm, _RIGID), (beam.offset, 1)):
            if length:
                x, y = self._places[node]
                start, node = node, self._node(x + side * length, y)
                self._elastic(start, node, beam, stiffening)
        return node

    def _elastic(self, start: int, end: int, section: Section, stiffening: float) -> None:
        self.members.append(tag := next(self._elements))
        properties = section.area, section.modulus, section.inertia * stiffening
        self._add("element", "elasticBeamColumn", tag, start, end, *properties, 1)

    def _hinged(self, start: int, end: int, section: Section, length: float) -> None:
        spring = section.hinge((_N + 1) * 6 * section.modulus * section.inertia / length)
        self._add("uniaxialMaterial", *spring.material(rule := next(self._materials)))
        if spring.hysteresis == "imk-bilinear":
            # Past its ultimate rotation, IMKBilin regains its strength at every reversal.
            whole, rule, limit = rule, next(self._materials), spring.ultimate
            self._add("uniaxialMaterial", "MinMax", rule, whole, "-min", -limit, "-max", limit)
        inner = []
        for outer in (start, end):
            inner.append(node := self._node(*self._places[outer]))
            if outer in self._joints[0]:
                self._add("fix", node, 1, 1, 0)
            else:
                self._add("equalDOF", outer, node, 1, 2)
            self._add(
                "element", "zeroLength", next(self._elements), outer, node, "-mat", rule, "-dir", 3
            )
        self._elastic(inner[0], inner[1], section, _STIFFENING)

    def _leaning_column(self) -> None:
        """Pin-ended struts, tied to the floors, that carry the rest of the building's weight."""
        loads = [self.frame.loads(storey)[1] for storey in range(len(self.frame.storeys))]
        if not any(loads):
            return
        x, column = self._lines[-1] + self.frame.bays[-1], self.frame.column(0, 0)
        self._add("fix", below := self._node(x, 0.0), 1, 1, 1)
        for load, y, joints in zip(loads, self._levels[1:], self._joints[1:], strict=True):
            self._add("fix", node := self._node(x, y), 0, 0, 1)
            self._add("equalDOF", joints[-1], node, 1)
            self._add("load", node, 0.0, -load, 0.0)
            properties = _RIGID * column.area, column.modulus, column.inertia
            tag = next(self._elements)
            self._add(
                "element", "elasticBeamColumn", tag, below, node, *properties, 1, "-release", 3
            )
            below = node

"""The commands of a `Frame`."""

from itertools import accumulate, count, pairwise
from typing import Any, NamedTuple

from sidesway.capture.materials import add_spring
from sidesway.models.extrapolation import range_warnings
from sidesway.models.frame import Frame
from sidesway.models.hinges import PanelZone
from sidesway.models.member import Member
from sidesway.runs.description import Command, Damping, Description, Origin

# A hinge is n + 1 times as stiff as its member, and the member (n + 1)/n times as stiff as it
# really is, so that in series they are right (Ibarra and Krawinkler 2005).
_N = 10
_STIFFENING = (_N + 1) / _N
_RIGID = 100  # rigid arms, a panel's sides and the leaning column, over the members they join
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
        origin=Origin(notes=(*frame.unused, *range_warnings(frame))),
    )


class Joint(NamedTuple):
    """The nodes at which members meet a joint. Without a panel zone they are all one."""

    left: int
    right: int
    bottom: int
    top: int


class BuiltHinge(NamedTuple):
    element: int
    member: Member
    end: int  # 0 at the bottom or left
    stiffness: float


class BuiltPanel(NamedTuple):
    element: int  # its spring
    column: Member
    panel: PanelZone


class FrameBuilder:
    """Builds the frame and its gravity loads, and remembers which tags are what."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.commands: list[Command] = []
        self._places: dict[int, tuple[float, float]] = {}
        self.members: list[int] = []  # the elastic elements that may take damping
        self.hinges: list[BuiltHinge] = []
        self.panels: list[BuiltPanel] = []
        self._nodes, self._elements, self._materials = count(1), count(1), count(1)
        self._lines = [0.0, *accumulate(frame.bays)]
        self._levels = [0.0, *accumulate(frame.storeys)]

        self._add("model", "basic", "-ndm", 2, "-ndf", 3)
        self._add("geomTransf", _TRANSFORMATIONS[frame.geometry], 1)
        self._add("timeSeries", "Linear", 1)
        self._add("pattern", "Plain", 1, 1)
        self._bases = [self._node(x, 0.0) for x in self._lines]
        self._joints = [[Joint(base, base, base, base) for base in self._bases]]
        for storey in range(len(frame.storeys)):
            self._joints.append([self._joint(storey, line) for line in range(len(self._lines))])
        for base in self._bases:
            self._add("fix", base, 1, 1, 1)
        for storey in range(len(frame.storeys)):
            self._storey(storey)
        self._leaning_column()
        self.floors = [level[0].left for level in self._joints]

    def _add(self, *command: Any) -> None:
        self.commands.append(command)

    def _node(self, x: float, y: float) -> int:
        self._add("node", tag := next(self._nodes), x, y)
        self._places[tag] = x, y
        return tag

    def _joint(self, storey: int, line: int) -> Joint:
        x, y = self._lines[line], self._levels[storey + 1]
        if panel := self.frame.panel(storey, line):
            return self._panel_zone(x, y, panel, self.frame.column(storey, line))
        return Joint(*[self._node(x, y)] * 4)

    def _panel_zone(self, x: float, y: float, panel: PanelZone, column: Member) -> Joint:
        """Four rigid sides, pinned to one another, with a spring at one corner."""
        left, right = x - panel.width / 2, x + panel.width / 2
        bottom, top = y - panel.height / 2, y + panel.height / 2
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
        middles = [(x, bottom), (right, y), (x, top), (left, y)]
        given, sides = column.properties, []
        rigid = _RIGID * given.area, given.modulus, _RIGID * given.inertia
        for side, middle in enumerate(middles):
            nodes = [self._node(*at) for at in (corners[side], middle, corners[(side + 1) % 4])]
            for ends in pairwise(nodes):
                self._add("element", "elasticBeamColumn", next(self._elements), *ends, *rigid, 1)
            sides.append(nodes)
        for side in range(4):
            self._add("equalDOF", sides[side - 1][-1], sides[side][0], 1, 2)
        points = [value for rotation, moment in panel.corners() for value in (moment, rotation)]
        both_ways, rule = [*points, *(-value for value in points)], next(self._materials)
        self._add("uniaxialMaterial", "Hysteretic", rule, *both_ways, 1.0, 1.0, 0.0, 0.0, 0.0)
        spring = self._rotational_spring(sides[1][-1], sides[2][0], rule)
        self.panels.append(BuiltPanel(spring, column, panel))
        return Joint(left=sides[3][1], right=sides[1][1], bottom=sides[0][1], top=sides[2][1])

    def _storey(self, storey: int) -> None:
        frame, below, above = self.frame, self._joints[storey], self._joints[storey + 1]
        for line, joint in enumerate(above):
            share = frame.share(line)
            self._add("mass", joint.left, share * frame.masses[storey], 0.0, 0.0)
            for node in (sides := sorted({joint.left, joint.right})):
                self._add("load", node, 0.0, -share * frame.loads(storey)[0] / len(sides), 0.0)
            column = frame.column(storey, line)
            self._hinged(below[line].top, joint.bottom, column, frame.column_length(storey, line))
        for bay in range(len(frame.bays)):
            beam = frame.beam(storey, bay)
            left, right = (
                self._reach(above[bay].right, beam, 0),
                self._reach(above[bay + 1].left, beam, 1),
            )
            self._hinged(left, right, beam, self._places[right][0] - self._places[left][0])

    def _reach(self, node: int, beam: Member, end: int) -> int:
        """Go from a joint to where the beam's hinge is."""
        for length, stiffening in ((beam.arms[end], _RIGID), (beam.offsets[end], 1)):
            if length:
                x, y = self._places[node]
                start, node = node, self._node(x - length if end else x + length, y)
                self._elastic(start, node, beam, stiffening)
        return node

    def _elastic(self, start: int, end: int, member: Member, stiffening: float) -> None:
        self.members.append(tag := next(self._elements))
        given = member.properties
        properties = given.area, given.modulus, given.inertia * stiffening
        self._add("element", "elasticBeamColumn", tag, start, end, *properties, 1)

    def _rotational_spring(self, first: int, second: int, rule: int) -> int:
        tag = next(self._elements)
        self._add("element", "zeroLength", tag, first, second, "-mat", rule, "-dir", 3)
        return tag

    def _hinged(self, start: int, end: int, member: Member, length: float) -> None:
        given = member.properties
        spring = member.spring((_N + 1) * 6 * given.modulus * given.inertia / length)
        rule, inner = add_spring(self.commands, spring, self._materials), []
        for far, outer in enumerate((start, end)):
            inner.append(node := self._node(*self._places[outer]))
            if outer in self._bases:
                self._add("fix", node, 1, 1, 0)
            else:
                self._add("equalDOF", outer, node, 1, 2)
            # With its nodes in the member's direction, a positive rotation is sagging at both ends.
            nodes = (node, outer) if far and spring.negative else (outer, node)
            tag = self._rotational_spring(*nodes, rule)
            self.hinges.append(BuiltHinge(tag, member, far, spring.stiffness))
        self._elastic(inner[0], inner[1], member, _STIFFENING)

    def _leaning_column(self) -> None:
        """Pin-ended struts, tied to the floors, that carry the rest of the building's weight."""
        loads = [self.frame.loads(storey)[1] for storey in range(len(self.frame.storeys))]
        if not any(loads):
            return
        x, column = self._lines[-1] + self.frame.bays[-1], self.frame.column(0, 0).properties
        self._add("fix", below := self._node(x, 0.0), 1, 1, 1)
        for load, y, joints in zip(loads, self._levels[1:], self._joints[1:], strict=True):
            self._add("fix", node := self._node(x, y), 0, 0, 1)
            self._add("equalDOF", joints[-1].right, node, 1)
            self._add("load", node, 0.0, -load, 0.0)
            properties = _RIGID * column.area, column.modulus, column.inertia
            tag = next(self._elements)
            self._add(
                "element", "elasticBeamColumn", tag, below, node, *properties, 1, "-release", 3
            )
            below = node

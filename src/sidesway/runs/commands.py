"""Reading a model's commands: OpenSees cannot be asked most of this afterwards."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cache
from itertools import pairwise, takewhile
from typing import Any

from sidesway.runs.description import Arguments, Command

# Questions, output and tests of materials. Any other command is taken to change the model.
_NOT_OF_THE_MODEL = re.compile(
    r"(get|print|convert|sens(Lambda|Node|Section)|node[A-Z]|section[A-Z]|basic[A-Z]|test[A-Z]).*"
    r"|ele(Force|DynamicalForce|Nodes|Response|Type)|num(Fact|Iter)|.*CPU|cbdiDisplacement"
    r"|record(er)?|logFile|database|save|restore|stripXML|setPrecision|setMaxOpenFiles|setStrain"
    r"|reactions|modalProperties|systemSize|classType|version|pyversion|start|stop|sdfResponse"
    r"|barrier|send|recv|Bcast|searchPeerNGA|metaData|NDTest|setNumThreads|_.*"
)

_TRANSFORMATION_LAST = (
    *("elasticBeamColumn", "ModElasticBeam", "ElasticTimo", "nonlinearBeamColumn"),
    "beamWithHinges",
)
_TRANSFORMATION_FIRST = (
    *("forceBeamColumn", "dispBeamColumn", "mixedBeamCol", "gradientInelastic"),
    *("elasticForceBeamColumn", "timoshenkoBeamColumn"),
)
_FOUR_SIDED = "quad|shell(?!dkgt|nldkgt)(?!.*t3)|mvlem_3d|joint2d|beamcolumnjoint"
_ELASTIC = ("elasticBeamColumn", "ModElasticBeam", "ElasticTimo", "elasticForceBeamColumn")


@cache
def shapes_the_model(name: str) -> bool:
    return not _NOT_OF_THE_MODEL.fullmatch(name)


def _numbers(arguments: Arguments) -> list[Any]:
    return list(takewhile(lambda value: not isinstance(value, str), arguments))


def _is_dashpot(spring: Arguments) -> bool:
    if spring[0] == "Elastic":
        return spring[2] == 0 and any(spring[3:4])
    return spring[0].startswith(("Viscous", "BilinearOil", "Maxwell"))


def can_yield(command: Command) -> bool:
    """Whether it makes a uniaxial material, other than one that may be or may scale a dashpot."""
    name, given = command[0], command[1:]
    others = ("Elastic", "Parallel", "Series", "Multiplier")
    return name == "uniaxialMaterial" and given[0] not in others and not _is_dashpot(given)


class ModelCommands:
    """The arguments of each element, material and constraint, by tag."""

    def __init__(self, commands: Iterable[Command], handler: Arguments | None = None) -> None:
        self._handler = handler or ()
        self.places: dict[int, tuple[float, ...]] = {}  # of the nodes that `node` makes
        self.elements: dict[int, Arguments] = {}
        self.materials: dict[int, Arguments] = {}
        self.transformations: dict[int, Arguments] = {}
        self.series: dict[int, Arguments] = {}
        self.ties: list[Arguments] = []  # equalDOF
        self.links: list[tuple[int, int]] = []  # other constraints: retained, constrained
        self.imposed = False  # displacements, which the Plain handler cannot take
        self.modal_damping: list[float] = []
        self._roles: dict[int, str] = {}
        tables = {
            "element": self.elements,
            "uniaxialMaterial": self.materials,
            "geomTransf": self.transformations,
            "timeSeries": self.series,
        }
        axes = 3
        for command in commands:
            name, given = command[0], command[1:]
            if name in tables:
                tables[name][int(given[1])] = given
            elif name == "model" and "-ndm" in given:
                axes = int(given[given.index("-ndm") + 1])
            elif name == "node":
                self.places[int(given[0])] = (*map(float, _numbers(given[1:])), 0.0, 0.0)[:axes]
            elif name == "remove" and given[0] == "node":
                self.places.pop(int(given[1]), None)
            elif name == "equalDOF":
                self.ties.append(tuple(map(int, given)))
            elif name == "equalDOF_Mixed":
                self.links.append((given[0], given[1]))
            elif name == "rigidLink":
                self.links.append((given[1], given[2]))
            elif name == "rigidDiaphragm":
                self.links += [(given[1], node) for node in given[2:]]
            elif name == "sp":
                self.imposed = True
            elif name in ("modalDamping", "modalDampingQ"):
                self.modal_damping = _numbers(given)

    @property
    def handler(self) -> Arguments:
        """The Penalty or Auto handler that the model has or needs. Empty if it needs neither."""
        if self._handler[:1] != ("Penalty",) and self.needs_penalty():
            return ("Auto",)
        return self._handler

    def kind(self, element: int) -> str:
        return str(self.elements[element][0]) if element in self.elements else "meshed"

    def edges(self, element: int) -> list[tuple[int, int]]:
        """The two nodes of a member or a spring, or those of each side of a panel."""
        given, kind = self.elements[element], self.kind(element)
        first = 3 if kind == "MVLEM" else 2  # its density comes before its nodes
        count = 4 if re.search(_FOUR_SIDED, kind, re.I) else 2
        nodes = given[first : first + count]
        if len(nodes) < count or not all(node in self.places for node in nodes):
            return []
        return [*pairwise(map(int, (*nodes, *nodes[: count - 2][:1])))]

    def has_flag(self, element: int, flag: str) -> bool:
        return any(isinstance(v, str) and v == flag for v in self.elements.get(element, ()))

    def has_own_damping(self, element: int) -> bool:
        return self.has_flag(element, "-damp") or self.has_flag(element, "-dampMats")

    def geometry(self, element: int) -> str:
        """How an element sees its own rotation: "Linear", "PDelta" or "Corotational"."""
        kind = self.kind(element)
        if kind.lower().startswith("corot"):
            return "Corotational"
        if kind == "twoNodeLink" and self.has_flag(element, "-pDelta"):
            return "PDelta"
        name = (self.transformation(element) or ("Linear",))[0]
        return "PDelta" if "PDelta" in name else "Corotational" if "Corot" in name else "Linear"

    def transformation(self, element: int) -> Arguments:
        """Empty if the element has none."""
        kind, numbers = self.kind(element), _numbers(self.elements.get(element, ())[4:])
        if kind.startswith("componentElement") and len(numbers) > 3:
            tag = numbers[3 if len(numbers) < 9 else 6]  # after the section, in 2D or 3D
        elif numbers and kind.startswith(_TRANSFORMATION_FIRST + _TRANSFORMATION_LAST):
            # The old form of a fibre element names its integration points and section first.
            tag = numbers[-1 if kind.startswith(_TRANSFORMATION_LAST) or len(numbers) == 3 else 0]
        else:
            return ()
        return self.transformations.get(int(tag), ())

    def directions(self, element: int) -> list[int]:
        """Those in which a spring or a link has its materials."""
        given = self.elements[element]
        return [*map(int, _numbers(given[given.index("-dir") + 1 :]))] if "-dir" in given else []

    def springs(self, element: int) -> list[Arguments]:
        """The uniaxial materials of a spring, link, truss or joint."""
        given = self.elements.get(element, ())
        if self.kind(element).lower() in ("truss", "corottruss"):
            tags = _numbers(given[5:6])
        elif self.kind(element) in ("zeroLength", "twoNodeLink") and self.has_flag(element, "-mat"):
            tags = _numbers(given[given.index("-mat") + 1 :])
        elif self.kind(element) == "Joint2D":
            tags = [tag for tag in self.joint_springs(element) if tag]
        else:
            tags = []
        given_rules = [self.materials.get(int(tag), ("",)) for tag in tags]
        # A fracture limit is only a wrapper round the rule that matters.
        return [
            self.materials.get(int(rule[2]), rule) if rule[0] == "MinMax" else rule
            for rule in given_rules
        ]

    def joint_springs(self, joint: int) -> list[int]:
        """The materials of a Joint2D's four sides and then its panel; 0 where it is rigid."""
        return [int(tag) for tag in [0, 0, 0, 0, *_numbers(self.elements[joint][7:])[:-1]][-5:]]

    def role(self, element: int) -> str:
        """Which energy an element's work is: "elastic", "inelastic", "damper" or "gravity"."""
        if element not in self._roles:
            self._roles[element] = self._role(element)
        return self._roles[element]

    def _role(self, element: int) -> str:
        springs = self.springs(element)
        if springs and all(map(_is_dashpot, springs)):
            return "damper"
        if springs and all(spring[0] == "Elastic" for spring in springs):
            # A spring of negative stiffness is the usual stand-in for P-Delta.
            return "gravity" if all(spring[2] < 0 for spring in springs) else "elastic"
        return "elastic" if self.kind(element).startswith(_ELASTIC) else "inelastic"

    def _rigid(self) -> list[tuple[int, int]]:
        """The retained and the constrained node of each constraint that is more than a tie."""
        joints = {"Joint2D": 6, "Joint3D": 8}  # where the central node comes, after the others
        return self.links + [
            (given[joints[given[0]]], node)
            for given in self.elements.values()
            if given[0] in joints
            for node in given[2 : joints[given[0]]]
        ]

    def pins(self) -> int:
        """How many ties of several DOFs join two nodes that no element joins."""
        joined = {frozenset(map(str, given[2:4])) for given in self.elements.values()}
        return sum(len(tie) > 3 and frozenset(map(str, tie[:2])) not in joined for tie in self.ties)

    def plain_constraints(self) -> bool:
        """Whether every constraint is a simple tie, none of them to a tied node."""
        return not (self.imposed or self._rigid() or self.chained())

    def chained(self) -> bool:
        """Whether a constrained node is constrained again, or retained for another.

        The Transformation handler then drops constraints without a word.
        """
        pairs = [tie[:2] for tie in self.ties] + self._rigid()
        constrained = Counter(node for _, node in pairs)
        return any(first in constrained or constrained[second] > 1 for first, second in pairs)

    def needs_penalty(self) -> bool:
        """Whether neither exact handler will do."""
        # Under Transformation, modal damping acts on the wrong DOFs of a rigid floor.
        return self.chained() or bool(self.modal_damping and self._rigid())

"""From a description's commands to a `Model`. Whatever is not implemented is refused by name."""

from collections.abc import Callable
from statistics import median
from typing import Any

from sidesway.engines.compiled import read_elements
from sidesway.engines.compiled.arguments import counted, single, split
from sidesway.engines.compiled.materials import Unsupported
from sidesway.engines.compiled.model import ModalDamping, Model, Node, Pattern, Rayleigh
from sidesway.runs.description import Arguments, Command, Description

# Definitions that matter only to an element that uses them, and how the script solves its gravity
# analysis, which this solver takes to convergence in its own way.
_WITHOUT_EFFECT = {
    *("uniaxialMaterial", "nDMaterial", "beamIntegration", "fiber", "patch", "layer"),
    *("frictionModel", "constraints", "numberer", "system", "test", "algorithm", "initialize"),
    "domainChange",
}
_OF_THE_STRUCTURE = {"node", "element", "fix", "fixX", "fixY", "equalDOF"}
_NAMED_BY_KIND = {"element", "pattern", "timeSeries", "integrator", "analysis"}
_GRAVITY_STEPS = 4
_EXACT_PENALTY = 1e4  # over the stiffness of a usual member


def read(description: Description) -> Model:
    """Raises `Unsupported`, naming the command, for anything that the solver would leave out."""
    reader = _Reader()
    for command in description.commands:
        reader.take(command)
    if description.apply_loads:
        reader.load_in_steps(_GRAVITY_STEPS, 1 / _GRAVITY_STEPS)
    _check_whole(reader.model, description)
    return reader.model


def _named(command: Command) -> str:
    words = command[: 3 if command[0] in _NAMED_BY_KIND else 2]
    return " ".join(f"{word!s:.40}" for word in words)


def _check_whole(model: Model, description: Description) -> None:
    if description.fault:
        raise Unsupported(description.fault)
    for retained, tied in model.ties:
        if tied in model.fixed and retained not in model.fixed:
            raise Unsupported(f"equalDOF {retained[0]} {tied[0]}: it ties a DOF that is also fixed")
    if members := sorted(model.members.keys() & set(description.degrading or ())):
        raise Unsupported(f"[model] degrading names element {members[0]}, an elastic member")
    if description.handler and description.handler[0] == "Penalty":
        _check_penalty(model, description.handler)


def _check_penalty(model: Model, handler: Arguments) -> None:
    """Constraints are exact here, so a penalty must be too stiff to tell from that."""
    stiffnesses = []
    for member in model.members.values():
        (x1, y1), (x2, y2) = (model.nodes[node].place for node in member.nodes)
        length = abs(complex(x2 - x1, y2 - y1)) or 1.0
        stiffnesses.append(max(member.axial, *member.bending) / length)
    if not stiffnesses or min(handler[1:3], default=0) < _EXACT_PENALTY * median(stiffnesses):
        raise Unsupported("constraints Penalty: it may be too soft to be taken as exact")


class _Reader:
    """Takes the commands in order, since loads and damping apply to what stands at the time."""

    def __init__(self) -> None:
        self.model = Model()
        self._dimensions = self._dofs = 0
        self._defined: dict[str, dict[int, Arguments]] = {
            name: {} for name in ("geomTransf", "section", "timeSeries")
        }
        self._pattern: Pattern | None = None
        self._time, self._increment = 0.0, 1.0
        self._eigen: tuple[int, int] | None = None  # how many modes, and after how many steps
        self._ratios: list[float] = []
        self._handlers: dict[str, Callable[[Arguments], None]] = {
            "model": self._model,
            "node": self._node,
            "mass": self._mass,
            "fix": self._fix,
            "fixX": lambda given: self._fix_line(0, given),
            "fixY": lambda given: self._fix_line(1, given),
            "equalDOF": self._equal_dof,
            "element": self._element,
            "pattern": self._plain_pattern,
            "load": self._load,
            "eleLoad": self._member_load,
            "integrator": self._integrator,
            "analysis": self._analysis,
            "analyze": self._analyze,
            "wipeAnalysis": self._wipe_analysis,
            "loadConst": self._load_const,
            "setTime": self._set_time,
            "rayleigh": self._rayleigh,
            "region": self._region,
            "setElementRayleighDampingFactors": self._element_rayleigh,
            "eigen": self._modes,
            "modalDamping": self._modal_damping,
        }

    def take(self, command: Command) -> None:
        name, given = command[0], command[1:]
        try:
            if name in _OF_THE_STRUCTURE and self.model.steps:
                raise Unsupported("changing a structure that is already loaded is not implemented")
            if (name in _OF_THE_STRUCTURE or name == "mass") and self._eigen:
                self._eigen = None
                if self._ratios:
                    raise Unsupported("it changes the structure after its modal damping is set")
            if name in self._defined:
                self._defined[name][int(given[1])] = given
            elif name in self._handlers:
                self._handlers[name](given)
            elif name not in _WITHOUT_EFFECT:
                raise Unsupported("this command is not implemented")
        except Unsupported as reason:
            raise Unsupported(f"{_named(command)}: {reason}") from None
        except KeyError as tag:
            raise Unsupported(f"{_named(command)}: it uses {tag}, which is not defined") from None

    def _model(self, given: Arguments) -> None:
        _, flags = split(given[1:], "-ndm", "-ndf")
        self._dimensions, before = single(flags, "-ndm", 0), self._dimensions
        self._dofs = single(flags, "-ndf", 3 if self._dimensions == 2 else 1)
        if self._dimensions not in (1, 2) or before not in (0, self._dimensions):
            raise Unsupported(f"-ndm {self._dimensions} is neither planar nor a chain of springs")

    def _node(self, given: Arguments) -> None:
        numbers, flags = split(given, "-mass", "-ndf")
        tag, *place = counted(numbers, (1 + self._dimensions,))
        dofs = single(flags, "-ndf", self._dofs)
        if (self._dimensions, dofs) not in ((1, 1), (2, 2), (2, 3)):
            raise Unsupported(f"-ndf {dofs} is not implemented with -ndm {self._dimensions}")
        self.model.nodes[int(tag)] = Node((place[0], sum(place[1:])), int(dofs))
        if "-mass" in flags:
            self._mass((tag, *flags["-mass"]))

    def _by_dof(self, given: Arguments) -> list[tuple[tuple[int, int], Any]]:
        """A node's tag, then a value for each of its DOFs."""
        tag, *values = split(given)[0]
        counted(values, (self.model.nodes[tag].dofs,))
        return [((int(tag), dof), value) for dof, value in enumerate(values)]

    def _mass(self, given: Arguments) -> None:
        masses = self._by_dof(given)
        if any(mass < 0 for _, mass in masses):
            raise Unsupported("a negative mass is not implemented")
        self.model.masses.update(masses)

    def _fix(self, given: Arguments) -> None:
        self.model.fixed.update(dof for dof, fixed in self._by_dof(given) if fixed)

    def _fix_line(self, axis: int, given: Arguments) -> None:
        (at, *fixed), flags = split(given, "-tol")
        for tag, node in self.model.nodes.items():
            if abs(node.place[axis] - at) < single(flags, "-tol", 1e-10):
                self._fix((tag, *fixed))

    def _equal_dof(self, given: Arguments) -> None:
        retained, tied, *dofs = map(int, counted(split(given)[0], (3, 4, 5)))
        common = min(self.model.nodes[retained].dofs, self.model.nodes[tied].dofs)
        if not all(1 <= dof <= common for dof in dofs):
            raise Unsupported("it names a DOF that its nodes do not have")
        self.model.ties += [((retained, dof - 1), (tied, dof - 1)) for dof in dofs]

    def _element(self, given: Arguments) -> None:
        model, defined = self.model, self._defined
        if given[0] in read_elements.MEMBERS:
            member = read_elements.member(
                given, model.nodes, defined["geomTransf"], defined["section"]
            )
            model.members[member.tag] = member
        elif given[0] in read_elements.TRUSSES:
            model.springs.append(read_elements.truss(given, model.nodes, self._dimensions))
        elif given[0] == "zeroLength":
            model.springs += read_elements.zero_length(given, model.nodes, self._dimensions)
        else:
            raise Unsupported("this element is not implemented")

    def _plain_pattern(self, given: Arguments) -> None:
        if given[0] != "Plain":
            raise Unsupported("only a Plain pattern is implemented")
        numbers, flags = split(given[1:], "-fact", "-factor")
        tag, series = counted(numbers, (2,))
        kind, _, *options = self._defined["timeSeries"][series]
        if kind not in ("Linear", "Constant"):
            raise Unsupported(f"timeSeries {kind} {series} is not implemented")
        surplus, series_flags = split(tuple(options), "-factor")
        counted(surplus, (0,), f"timeSeries {kind} {series}")
        factor = single(flags, "-fact", 1.0) * single(flags, "-factor", 1.0)
        factor *= single(series_flags, "-factor", 1.0)
        self._pattern = Pattern(0.0, factor) if kind == "Linear" else Pattern(factor, 0.0)
        self.model.patterns[int(tag)] = self._pattern

    def _open_pattern(self) -> Pattern:
        if self._pattern is None or self._pattern.factor or self._pattern.frozen:
            raise Unsupported("a load must join its pattern before that is applied")
        return self._pattern

    def _load(self, given: Arguments) -> None:
        self._open_pattern().nodal += self._by_dof(given)

    def _member_load(self, given: Arguments) -> None:
        uniform = ("-beamUniform", "beamUniform")
        numbers, flags = split(given, "-ele", "-range", "-type", *uniform)
        counted(numbers + flags.get("-type", []), (0,))
        values = [value for flag in uniform for value in flags.get(flag, [])]
        across, along = [*counted(values, (1, 2), "-beamUniform"), 0.0][:2]
        tags = flags.get("-ele", [])
        if "-range" in flags:
            low, high = counted(flags["-range"], (2,), "-range")
            tags += [tag for tag in self.model.elements() if low <= tag <= high]
        if others := set(tags) - self.model.members.keys():
            raise Unsupported(f"element {min(others)} is not a beam")
        self._open_pattern().uniform += [(int(tag), across, along) for tag in tags]

    def _integrator(self, given: Arguments) -> None:
        if given[0] != "LoadControl":
            raise Unsupported("only LoadControl is implemented for the gravity analysis")
        self._increment, *adaptive = counted(split(given[1:])[0], (1, 2, 4))
        if any(bound != self._increment for bound in adaptive[1:]):
            raise Unsupported("a step that adapts is not implemented")

    def _analysis(self, given: Arguments) -> None:
        if given[0] != "Static":
            raise Unsupported("only a Static gravity analysis is implemented")

    def _wipe_analysis(self, _: Arguments) -> None:
        self._increment = 1.0

    def _analyze(self, given: Arguments) -> None:
        self.load_in_steps(int(counted(split(given)[0], (1,))[0]), self._increment)

    def load_in_steps(self, count: int, increment: float) -> None:
        patterns = self.model.patterns
        for _ in range(count):
            self._time += increment
            for pattern in patterns.values():
                if not pattern.frozen:
                    pattern.factor = pattern.constant + pattern.rate * self._time
            if patterns:
                self.model.steps.append({tag: each.factor for tag, each in patterns.items()})

    def _load_const(self, given: Arguments) -> None:
        self._time = single(split(given, "-time")[1], "-time", self._time)
        for pattern in self.model.patterns.values():
            pattern.frozen = True

    def _set_time(self, given: Arguments) -> None:
        (self._time,) = counted(split(given)[0], (1,))

    def _damp(self, nodes: Any, elements: Any, factors: list[float]) -> None:
        """Each command replaces the factors of all that it reaches."""
        on_mass, *on_stiffness = counted(factors, (4,))
        self.model.mass_damping.update(dict.fromkeys(nodes, on_mass))
        self.model.rayleigh.update(dict.fromkeys(elements, Rayleigh(*on_stiffness)))

    def _rayleigh(self, given: Arguments) -> None:
        self._damp(self.model.nodes, self.model.elements(), split(given)[0])

    def _element_rayleigh(self, given: Arguments) -> None:
        numbers = split(given)[0]
        self._damp((), numbers[:1], numbers[1:])

    def _region(self, given: Arguments) -> None:
        forms = ("", "Only", "Range", "OnlyRange")
        known = [kind + form for kind in ("-ele", "-node") for form in forms]
        _, flags = split(given, "-rayleigh", *known)
        factors = flags.pop("-rayleigh", [])
        if not any(factors):  # OpenSees then changes nothing
            return
        if len(flags) != 1:
            raise Unsupported("only one list or range, of nodes or of elements, is implemented")
        ((flag, numbers),) = flags.items()
        elements, of_elements = self.model.elements(), flag.startswith("-ele")
        tags = set(elements if of_elements else self.model.nodes)
        if flag.endswith("Range"):
            low, high = sorted(counted(numbers, (2,), flag))
            tags = {tag for tag in tags if low <= tag <= high}
        else:
            tags &= set(numbers)
        # Without "Only", elements bring their nodes, and nodes the elements between them.
        only = "Only" in flag
        if of_elements:
            self._damp([] if only else [n for tag in tags for n in elements[tag]], tags, factors)
        else:
            between = [tag for tag, nodes in elements.items() if tags.issuperset(nodes)]
            self._damp(tags, [] if only else between, factors)

    def _modes(self, given: Arguments) -> None:
        """Modal damping acts on the modes of the last `eigen`, even a later one."""
        solvers = ("genBandArpack", "fullGenLapack", "generalized", "frequency")
        numbers, flags = split(given, *solvers, *(f"-{name}" for name in solvers))
        numbers += [number for after in flags.values() for number in after]
        self._eigen = int(counted(numbers, (1,))[0]), len(self.model.steps)
        self._set_modal_damping()

    def _modal_damping(self, given: Arguments) -> None:
        if not self._eigen:
            raise Unsupported("the structure has changed since its modes were found")
        ratios, count = split(given)[0], self._eigen[0]
        self._ratios = ratios * count if len(ratios) == 1 else ratios
        self._set_modal_damping()

    def _set_modal_damping(self) -> None:
        if self._eigen and self._ratios:
            count, step = self._eigen
            self.model.modal = ModalDamping(tuple(self._ratios[:count]), step)

"""A planar model as plain data: what the compiled solver understands of a description."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Dof = tuple[int, int]  # a node's tag, and 0 for x, 1 for y or 2 for the rotation
Point = tuple[float, float]
Geometry = Literal["Linear", "PDelta", "Corotational"]


class Rayleigh(NamedTuple):
    """An element's factors on its stiffness."""

    current: float = 0.0
    initial: float = 0.0
    committed: float = 0.0


class Node(NamedTuple):
    place: Point
    dofs: int


class Transformation(NamedTuple):
    geometry: Geometry
    offsets: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)  # x and y at end i, then at end j


class Member(NamedTuple):
    """An elastic beam-column."""

    tag: int
    nodes: tuple[int, int]
    axial: float  # EA
    bending: tuple[float, float, float]  # its length times k_ii, k_ij and k_jj
    fixed_end: tuple[float, float]  # the moments of a uniform load w, over w·L²
    transformation: Transformation


class Spring(NamedTuple):
    """One material of a zeroLength element, or a truss."""

    tag: int
    nodes: tuple[int, int]
    material: int
    axis: Point  # a unit vector, or (1, 0) for a rotation
    rotational: bool = False
    area: float = 1.0
    length: float = 1.0  # its deformation over its material's strain
    corotational: bool = False
    takes_rayleigh: bool = False


@dataclass
class Pattern:
    """Static loads, and how their factor follows the time of the gravity analysis."""

    constant: float
    rate: float
    nodal: list[tuple[Dof, float]] = field(default_factory=list)
    uniform: list[tuple[int, float, float]] = field(default_factory=list)  # member, across, along
    factor: float = 0.0  # at the last step
    frozen: bool = False


class ModalDamping(NamedTuple):
    ratios: tuple[float, ...]  # one for each mode
    step: int  # how many steps of the gravity analysis came before the modes were found


@dataclass
class Model:
    nodes: dict[int, Node] = field(default_factory=dict)
    fixed: set[Dof] = field(default_factory=set)
    ties: list[tuple[Dof, Dof]] = field(default_factory=list)  # retained, constrained
    masses: dict[Dof, float] = field(default_factory=dict)
    members: dict[int, Member] = field(default_factory=dict)
    springs: list[Spring] = field(default_factory=list)
    patterns: dict[int, Pattern] = field(default_factory=dict)
    steps: list[dict[int, float]] = field(default_factory=list)  # each pattern's factor in each
    mass_damping: dict[int, float] = field(default_factory=dict)  # by node
    rayleigh: dict[int, Rayleigh] = field(default_factory=dict)  # by element
    modal: ModalDamping | None = None

    def elements(self) -> dict[int, tuple[int, int]]:
        """The nodes of each."""
        of_springs = {spring.tag: spring.nodes for spring in self.springs}
        return {tag: member.nodes for tag, member in self.members.items()} | of_springs

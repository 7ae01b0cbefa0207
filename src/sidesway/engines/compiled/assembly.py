"""Numbering a model's equations, and building the arrays of its `System`."""

from collections.abc import Mapping

import numpy as np

from sidesway.engines.compiled import materials, members, springs, transformations
from sidesway.engines.compiled.materials import Unsupported
from sidesway.engines.compiled.model import Dof, Member, Model, Rayleigh, Spring
from sidesway.engines.compiled.ordering import analyse, slots
from sidesway.engines.compiled.system import (
    DASHPOT,
    FIXED_END,
    LOAD,
    MASS,
    VECTORS,
    WEIGHT,
    System,
    new_status,
)
from sidesway.runs.commands import ModelCommands
from sidesway.units import FloatArray

_GEOMETRIES = {
    "Linear": transformations.LINEAR,
    "PDelta": transformations.P_DELTA,
    "Corotational": transformations.COROTATIONAL,
}
_ROLES = {"elastic": springs.ELASTIC, "inelastic": springs.INELASTIC, "gravity": springs.GRAVITY}
_NO_DOF: Dof = (-1, -1)


def pack_materials(model: Model, commands: ModelCommands) -> materials.Springs:
    """Those of the springs that are not linear. Raises `Unsupported`."""
    for spring in model.springs:
        if commands.role(spring.tag) not in _ROLES:
            name = commands.materials[spring.material][0]
            raise Unsupported(
                f"uniaxialMaterial {name} {spring.material}: dampers are not implemented"
            )
    tags = [each.material for each in model.springs if not _is_linear(each, commands)]
    return materials.pack(commands.materials, tags)


def _is_linear(spring: Spring, commands: ModelCommands) -> bool:
    given = commands.materials.get(spring.material, ("",))
    return given[0] == "Elastic" and given[3:] in ((), (0,)) and not isinstance(given[2], str)


def _dofs(element: Member | Spring) -> list[Dof]:
    if isinstance(element, Member):
        return [(node, dof) for node in element.nodes for dof in range(3)]
    if element.rotational:
        axes = [2]
    else:
        axes = [axis for axis in (0, 1) if element.axis[axis] or element.corotational]
    return [*((node, axis) for axis in axes for node in element.nodes), _NO_DOF, _NO_DOF][:4]


def _unknowns(model: Model) -> dict[Dof, int]:
    """A number for each DOF that can move. Those that are tied, even in a chain, share one."""
    leaders = {(tag, d): (tag, d) for tag, node in model.nodes.items() for d in range(node.dofs)}

    def leader(dof: Dof) -> Dof:
        while leaders[dof] != dof:
            dof = leaders[dof]
        return dof

    for retained, tied in model.ties:
        leaders[leader(tied)] = leader(retained)
    fixed = set(map(leader, model.fixed))
    numbers: dict[Dof, int] = {}
    return {
        dof: numbers.setdefault(leader(dof), len(numbers))
        for dof in leaders
        if leader(dof) not in fixed
    }


class Assembly:
    """The system at rest and unloaded, and where the model's parts are in it."""

    def __init__(self, model: Model, commands: ModelCommands) -> None:
        self.model = model
        self.members = list(model.members.values())
        self.springs = sorted(model.springs, key=lambda each: _is_linear(each, commands))
        unknowns = _unknowns(model)
        self.size = len(set(unknowns.values()))
        coupled = [*map(_dofs, self.members), *map(_dofs, self.springs)]
        groups = tuple(tuple(unknowns[dof] for dof in dofs if dof in unknowns) for dofs in coupled)
        order, self._sparsity = analyse(self.size, groups)
        self.equations = {dof: order[unknown] for dof, unknown in unknowns.items()}
        rules = pack_materials(model, commands)
        self.system = System(
            members=self._member_records(),
            springs=self._spring_records(commands, rules),
            rules=rules,
            vectors=np.zeros((VECTORS, self.size + 1)),
            modal=np.zeros((0, self.size + 1)),
            sparsity=self._sparsity,
            matrices=np.zeros((3, self.size + len(self._sparsity.rows) + 1)),
            status=new_status(),
        )
        self.system.vectors[MASS] = self.vector(model.masses)

    def equation(self, node: int, dof: int) -> int:
        """`dof` counts from 0. A fixed one has the spare equation."""
        return self.equations.get((node, dof), self.size)

    def vector(self, values: Mapping[Dof, float]) -> FloatArray:
        """The sum of the values on each equation."""
        places = np.array([self.equation(*dof) for dof in values], int)
        vector = np.bincount(places, list(values.values()), self.size + 1).astype(float)
        vector[-1] = 0.0
        return vector

    def along(self, axis: int) -> np.ndarray:
        """Which equations move along an axis, counted from 1."""
        along = np.zeros(self.size + 1, bool)
        along[[at for (_, dof), at in self.equations.items() if dof == axis - 1]] = True
        return along

    def _records(self, dtype: np.dtype, elements: list[Member] | list[Spring]) -> np.ndarray:
        records, count = np.zeros(len(elements), dtype), dtype["dofs"].shape[0]
        dofs = np.reshape(
            [[self.equation(*dof) for dof in _dofs(e)] for e in elements], (-1, count)
        )
        first, second = (dofs[:, places] for places in np.tril_indices(count))
        records["dofs"] = dofs
        records["slots"] = slots(self.size, *self._sparsity[:2], first, second)
        return records

    def _member_records(self) -> np.ndarray:
        records, nodes = self._records(members.MEMBER, self.members), self.model.nodes
        offsets = np.reshape([each.transformation.offsets for each in self.members], (-1, 4))
        places = np.reshape(
            [[nodes[n].place for n in each.nodes] for each in self.members], (-1, 4)
        )
        x, y = ((places + offsets)[:, 2:] - (places + offsets)[:, :2]).T
        records["offsets"], records["has_offsets"] = offsets, offsets.any(axis=1)
        records["geometry"] = [_GEOMETRIES[each.transformation.geometry] for each in self.members]
        records["length"] = length = np.hypot(x, y)
        records["inverse_length"] = 1 / length
        records["cos"] = records["initial_cos"] = x / length
        records["sin"] = records["initial_sin"] = y / length
        rigidities = np.reshape([(each.axial, *each.bending) for each in self.members], (-1, 4))
        for name, rigidity in zip(("axial", "k_ii", "k_ij", "k_jj"), rigidities.T, strict=True):
            records[name] = rigidity / length
        return records

    def _spring_records(self, commands: ModelCommands, rules: materials.Springs) -> np.ndarray:
        records, given = self._records(springs.SPRING, self.springs), self.springs
        records["corotational"] = [each.corotational for each in given]
        records["inclined"] = inclined = [all(each.axis) or each.corotational for each in given]
        x, y = np.reshape([each.axis for each in given], (-1, 2)).T
        records["cos"] = records["initial_cos"] = np.where(inclined, x, x + y)
        records["sin"] = records["initial_sin"] = np.where(inclined, y, 0.0)
        records["area"] = [each.area for each in given]
        records["length"] = [each.length for each in given]
        records["inverse_length"] = 1 / records["length"]
        records["role"] = [_ROLES[commands.role(each.tag)] for each in given]
        linear = [commands.materials[each.material][2] for each in given[len(rules.springs) :]]
        moduli = np.append(rules.springs["stiffness"], linear)
        for name in ("initial", "tangent", "assembled"):
            records[name] = moduli * records["area"] / records["length"]
        return records

    def set_loads(self, factors: Mapping[int, float]) -> None:
        """Load the system with each pattern times its factor."""
        vectors, records = self.system.vectors, self.system.members
        vectors[WEIGHT] = vectors[FIXED_END] = records["fixed_end"] = 0.0
        for tag, factor in factors.items():
            for dof, load in self.model.patterns[tag].nodal:
                vectors[WEIGHT, self.equation(*dof)] += factor * load
        vectors[WEIGHT] += self.member_loads(factors)
        uniform = self._uniform_loads(factors)
        if uniform.any():
            across, along = uniform.T * records["length"]
            moments = np.array([each.fixed_end for each in self.members])
            records["fixed_end"][:, 0] = -along / 2
            records["fixed_end"][:, 1:] = moments * (across * records["length"])[:, None]
            # OpenSees holds all of the axial load at end i, and half of the other at each end.
            ends = np.hstack([self._turned(across / 2, along), self._turned(across / 2, 0 * along)])
            offsets = records["offsets"]
            ends[:, 2::3] = offsets[:, ::2] * ends[:, 1::3] - offsets[:, 1::2] * ends[:, ::3]
            vectors[FIXED_END] = self.member_loads(factors)
            np.subtract.at(vectors[FIXED_END], records["dofs"], ends)
        vectors[LOAD] = vectors[WEIGHT]

    def member_loads(self, factors: Mapping[int, float]) -> FloatArray:
        """Half of the load along each member, at each of its ends."""
        records, vector = self.system.members, np.zeros(self.size + 1)
        half = self._turned(*self._uniform_loads(factors).T * records["length"] / 2)
        np.add.at(vector, records["dofs"], np.hstack([half, half]))
        return vector

    def _uniform_loads(self, factors: Mapping[int, float]) -> FloatArray:
        """Across and along each member."""
        loads, index = (
            np.zeros((len(self.members), 2)),
            {t: n for n, t in enumerate(self.model.members)},
        )
        for tag, factor in factors.items():
            for member, across, along in self.model.patterns[tag].uniform:
                loads[index[member]] += factor * across, factor * along
        return loads

    def _turned(self, across: FloatArray, along: FloatArray) -> FloatArray:
        """A force on each member as x, y and no moment."""
        cos, sin = self.system.members["initial_cos"], self.system.members["initial_sin"]
        return np.column_stack([along * cos - across * sin, along * sin + across * cos, 0 * cos])

    def set_rayleigh(self, on_mass: Mapping[int, float], factors: Mapping[int, Rayleigh]) -> None:
        """`on_mass` is by node, and `factors` by element. They take hold at the next commit."""
        system, none = self.system, Rayleigh()
        dashpots = {dof: on_mass.get(dof[0], 0.0) * m for dof, m in self.model.masses.items()}
        system.vectors[DASHPOT] = self.vector(dashpots)
        of_members = [factors.get(each.tag, none) for each in self.members]
        of_springs = [factors.get(s.tag, none) if s.takes_rayleigh else none for s in self.springs]
        for records, rows in ((system.members, of_members), (system.springs, of_springs)):
            betas = np.reshape(rows, (-1, 3))
            records["damped"] = betas.any(axis=1)
            for name, column in zip(Rayleigh._fields, betas.T, strict=True):
                records[f"beta_{name}"] = column
        initial = system.members["beta_initial"][:, None] * members.initial_stiffness(
            system.members
        )
        system.members["damping"] = system.members["initial_damping"] = initial

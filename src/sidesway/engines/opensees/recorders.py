"""Binary recorders, read back as arrays while the analysis goes on."""

from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from sidesway.engines.opensees.dynamic_properties import DynamicProperties
from sidesway.engines.opensees.library import for_opensees, ops
from sidesway.runs.probes import Probe
from sidesway.units import FloatArray


class Recorders:
    """Each `read` gives the rows since the one before, which it repeats first."""

    def __init__(
        self,
        dynamics: DynamicProperties,
        folder: Path,
        hinges: bool = False,
        probes: Sequence[Probe] = (),
    ) -> None:
        layout, terms = dynamics.layout, dynamics.terms
        self._folder, self._polled = folder, terms.polled
        self._columns: dict[str, int] = {}
        self._polls: list[list[float]] = []
        self._last: dict[str, FloatArray] = {}

        nodes = ("-node", *layout.nodes, "-dof", *range(1, layout.width + 1))
        self._record("motion", layout.size + 1, "Node", "-time", *nodes, "disp")
        if terms.rayleigh is None:
            self._record("damping", layout.size, "Node", *nodes, "rayleighForces")
        self._elements("force", terms.recorded, "force")
        self._elements("spring", terms.springs, "basicForce")
        if hinges:
            self._elements("hinge_force", terms.degrading, "basicForce")
            self._elements("hinge_deformation", terms.degrading, "basicDeformation")
            # A Joint2D has no basic forces. Its five springs come after all the other hinges.
            joints = [tag for tag in terms.degrading if terms.commands.kind(tag) == "Joint2D"]
            self._elements("joint_force", joints, "moment")
            self._elements("joint_deformation", joints, "deformation")
        self._probed = {
            response: self._elements(response, tags, response)
            for response in ("basicDeformation", "basicForce")
            if (tags := sorted({probe.element for probe in probes if probe.response == response}))
        }
        self._probes = probes
        ops.record()
        self._files = {
            name: (folder / f"{name}.bin").open("rb", buffering=0) for name in self._columns
        }
        self._poll()

    def _elements(self, name: str, tags: list[int], response: str) -> dict[int, int]:
        """Gives each element's first column."""
        *firsts, columns = accumulate((len(ops.eleResponse(t, response)) for t in tags), initial=0)
        if columns:
            self._record(name, columns, "Element", "-ele", *tags, response)
        return dict(zip(tags, firsts, strict=True))

    def _record(self, name: str, columns: int, kind: str, *arguments: Any) -> None:
        path = self._folder / f"{name}.bin"
        path.unlink(missing_ok=True)  # truncating a file would make ext4 write it to disk
        self._columns[name] = columns
        ops.recorder(kind, "-binary", for_opensees(path), *arguments)

    def _poll(self) -> None:
        if self._polled:
            self._polls.append([force for tag in self._polled for force in ops.eleForce(tag)])

    def analyze(self, steps: int, *dt: float) -> int:
        """`ops.analyze`, a step at a time if some element's forces must be asked for."""
        if not self._polled:
            return ops.analyze(steps, *dt)
        for _ in range(steps):
            if status := ops.analyze(1, *dt):
                return status
            self._poll()
        return 0

    def read(self) -> dict[str, FloatArray]:
        rows = {name: _rows(file.read(), self._columns[name]) for name, file in self._files.items()}
        if len({len(block) for block in rows.values()}) > 1:
            raise OSError(f"cannot write recorder files in {self._folder}. Is that disk full?")
        if not len(rows["motion"]):
            return self._last
        if self._polled:
            polls, self._polls = np.array(self._polls), []
            rows["force"] = np.hstack([rows["force"], polls]) if "force" in rows else polls
        for name in ("force", "deformation") if "joint_force" in rows else ():
            parts = [rows.pop(key) for key in (f"hinge_{name}", f"joint_{name}") if key in rows]
            rows[f"hinge_{name}"] = np.hstack(parts)
        if self._probes:
            rows["components"] = np.column_stack(
                [
                    rows[response][:, self._probed[response][element] + component - 1]
                    for element, response, component in self._probes
                ]
            )
        if self._last:
            rows = {name: np.vstack([self._last[name], block]) for name, block in rows.items()}
        self._last = {name: block[-1:] for name, block in rows.items()}
        return rows

    def __enter__(self) -> "Recorders":
        return self

    def __exit__(self, *_: object) -> None:
        ops.remove("recorders")
        for file in self._files.values():
            file.close()


def _rows(data: bytes, columns: int) -> FloatArray:
    """A row is its float64 values and then one newline byte."""
    size = 8 * columns + 1
    if len(data) % size:
        raise OSError("a recorder file is cut short. Is the temporary folder's disk full?")
    return np.ndarray((len(data) // size, columns), np.float64, data, strides=(size, 8))

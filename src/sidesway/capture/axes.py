"""Which way is up in the model that stands in OpenSees."""

import numpy as np

from sidesway.engines.opensees.library import ops


def supports(direction: int) -> list[int]:
    return [node for node in ops.getFixedNodes() if direction in ops.getFixedDOFs(node)]


def upward(direction: int) -> int | None:
    """The vertical axis: that along which the model spreads, and its supports do not."""
    nodes = ops.getNodeTags()
    others = [axis for axis in range(len(ops.nodeCoord(nodes[0])), 0, -1) if axis != direction]
    if len(others) < 2:
        return others[0] if others else None
    places = np.array([ops.nodeCoord(node) for node in nodes])
    base = np.array([ops.nodeCoord(node) for node in supports(direction) or nodes])
    extent = np.ptp(places, axis=0)
    above = (places.max(axis=0) - base.max(axis=0)) / np.where(extent > 0, extent, 1.0)
    return max(others, key=lambda axis: above[axis - 1])

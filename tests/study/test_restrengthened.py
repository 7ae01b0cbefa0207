"""A later study of another strength takes its modes from an earlier one, and only where it may."""

import pytest
from support.record_files import shaking

from sidesway import Model, assess
from sidesway.engines.opensees.inspecting import InspectingEngine
from sidesway.records import Record
from sidesway.study.memory import CHECKS

pytestmark = pytest.mark.filterwarnings("ignore::sidesway.SideswayWarning")

STRIPE = {
    "records": [Record("r", 0.02, shaking(0, 100))],
    "intensity": {"measure": "pga"},
    "analysis": {"levels": [0.2]},
    "progress": False,
}


def column(moment=4e4, spring=2e7, capacity=1.0, mass=1e4, ratio=0.05, dashpot=1e3):
    """On a hinge and a dashpot. Gravity puts a moment of 1e4 on them."""
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.node(1, 0.0, 0.0)
    ops.node(2, 0.0, 0.0)
    ops.node(3, 0.0, 3.0, "-mass", mass, 0.0, 0.0)
    ops.fix(1, 1, 1, 1)
    ops.equalDOF(1, 2, 1, 2)
    backbone = [0.005, 0.2, 0.4, moment, 2.0, 0.2]
    ops.uniaxialMaterial("IMKBilin", 1, spring, *backbone * 2, *[capacity] * 3, *[1.0] * 5)
    ops.uniaxialMaterial("Elastic", 2, 0.0, dashpot)
    for tag in (1, 2):
        ops.element("zeroLength", tag, 1, 2, "-mat", tag, "-dir", 6)
    ops.geomTransf("PDelta", 1)
    ops.element("elasticBeamColumn", 8, 2, 3, 1.0, 2e11, 1.0, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(3, 0.0, -9e4, 1e4)
    ops.rayleigh(30 * ratio, 0.0, 0.0, 0.0)


def found(**arguments):
    model = Model(function=column, floors=[1, 3], arguments=arguments)
    results = assess(model=model, **STRIPE)
    names = ("periods", "shapes", "damping", "mass", "deterioration", "step_limit", "warnings")
    return {name: results.model[name] for name in names}


@pytest.mark.parametrize(
    ("change", "asks"),
    [
        ({"moment": 5e4}, False),
        ({"capacity": 0.4}, False),
        ({"moment": 9e3}, True),  # it yields under gravity
        ({"spring": 3e7}, True),
        ({"mass": 1.2e4}, True),
        ({"ratio": 0.02}, True),
        ({"dashpot": 2e3}, True),
    ],
    ids=str,
)
def test_the_model_is_what_opensees_finds(change, asks, monkeypatch):
    found()
    asked, describe = [], InspectingEngine.describe
    monkeypatch.setattr(InspectingEngine, "describe", lambda *a: asked.append(1) or describe(*a))
    later = found(**change)
    assert bool(asked) == asks
    CHECKS.forget()
    assert later == found(**change)

"""Steps that fail, or that converge where they should not, never decide a run without a word."""

# ruff: noqa: F811  (fixtures are imported)
import numpy as np
import pytest
from support.frames import STEEL, far_field, from_file
from support.user_scripts import WHOLE, bench, engine, motion  # noqa: F401

from sidesway.capture.built_in import describe_built_in
from sidesway.engines import OpenSeesEngine
from sidesway.engines.opensees import tasks
from sidesway.records import Motion, intensity
from sidesway.runs.job import Job, Settings

HINGE = '"Steel01", 1, 6e4, 2e7, 0.02'
OLD = "*[1.0] * 8, 0.02, 0.02, 0.08, 0.08, 0.3, 0.3, 0.3, 0.3, 1.0, 1.0"
# A portal whose joints have no mass, and only hinges to hold them.
PORTAL = f"""\
import openseespy.opensees as ops
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.geomTransf("PDelta", 1)
ops.uniaxialMaterial("Bilin", 1, 2e9, 1e-3, 1e-3, 4e5, -4e5, {OLD})
for joint, place in enumerate([(0.0, 0.0), (6.0, 0.0), (0.0, 3.5), (6.0, 3.5)], 1):
    ops.node(joint, *place)
    ops.fix(joint, 1, 1, 1) if joint < 3 else ops.mass(joint, 7e4, 0.0, 0.0)
for tag, ends in enumerate([(1, 3), (2, 4), (3, 4)], 1):
    for end in ends:
        ops.node(10 * tag + end, *ops.nodeCoord(end))
        ops.equalDOF(end, 10 * tag + end, 1, 2)
        ops.element("zeroLength", 10 * tag + end, end, 10 * tag + end, "-mat", 1, "-dir", 3)
    ops.element("elasticBeamColumn", tag, *(10 * tag + e for e in ends), 0.02, 2e11, 6e-4, 1)
ops.rayleigh(0.5, 0.0, 0.0, 0.0)
"""


def test_a_hinge_that_an_iteration_throws_away_is_taken_again(bench):
    """Left alone, the fast recipe here turns a joint by thousands of radians in one step."""
    description, shaking = bench.describe(PORTAL, floors=[1, 3]), motion()
    settings = Settings(recipe="fast", time_step=0.02, drift_limit=0.2, histories=("hinges",))
    job = Job(OpenSeesEngine.setup(description, settings), ((shaking.digest, 0.88),))
    result = bench.engine.call(120, tasks.run, job, [shaking])
    assert result.summary.outcome == "survived"
    assert np.abs(result.arrays["hinge_deformation"]).max() < 1.1 * result.summary.peak_drift


def test_a_run_that_was_mostly_rescued_names_its_material(bench):
    source = WHOLE.replace(HINGE, f'"ModIMKPeakOriented", 1, 2e7, 5e-3, 5e-3, 6e4, -6e4, {OLD}')
    summary = bench.run(source, pga=0.05, recipe="general").summary
    assert summary.rescued_steps > summary.steps / 2
    assert "fallback" in summary.detail and "material ModIMKPeakOriented" in summary.detail


@pytest.mark.slow
def test_a_hinge_that_fails_as_it_turns_back_is_not_left_rigid(opensees):
    """Left alone, two column bases lock at 44 s, and the peak drift is 2.2% for 3.6%."""
    shapes = {"column-low": "W24x103", "column-high": "W24x84"}
    shapes |= {"beam-low": "W21x73", "beam-high": "W21x62"}
    strengths = (341231e3, 355514e3, 364465e3, 377088e3)
    sections = {
        name: {"shape": shape, "fy": fy} | ({"connection": "rbs"} if "beam" in name else {})
        for (name, shape), fy in zip(shapes.items(), strengths, strict=True)
    }
    changes = {"ductility_factor": 0.696253, "deterioration_factor": 0.44244, "damping": 0.0201983}
    frame = from_file(
        STEEL.with_name("steel-shapes-4.toml"), sections=sections, panel_zones=False, **changes
    )
    shaking = Motion("5b", (far_field("5b", 46),))
    settings = Settings(time_step="record", trim=False, stop_early=False, histories=("hinges",))
    setup = OpenSeesEngine.setup(describe_built_in(frame), settings)
    scale = 0.8341 / intensity(far_field("5b"), "sa", 1.0)
    result = opensees.run(Job(setup, ((shaking.digest, scale),)), [shaking])
    if result.summary.outcome == "unresolved":
        assert "has lost its strength" in result.summary.detail
    else:
        failed = result.arrays["hinge_force"][-1] == 0
        assert np.ptp(result.arrays["hinge_deformation"][-200:, failed], axis=0).min() > 1e-5

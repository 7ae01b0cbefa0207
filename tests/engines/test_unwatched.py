"""The compiled solver keeps watch by itself, which is to change nothing but the number of looks."""

import numpy as np
import pytest
from support.frames import far_field, from_file

from sidesway.capture.built_in import describe_built_in
from sidesway.records import Motion, intensity
from sidesway.runs.job import Job, Settings
from sidesway.runs.monitor import Monitor, Unwatched

CASES = {
    "stands": (0.3, {}, "survived"),
    "falls": (7.0, {}, "collapsed"),
    "passes a limit": (1.5, {"drift_limit": 0.03}, "drift"),
    "passes a limit far into its fall": (7.0, {"drift_limit": 0.3}, "drift"),
}


@pytest.mark.parametrize("case", CASES)
def test_a_run_is_that_of_short_strides(case, compiled, monkeypatch):
    sa, settings, ending = CASES[case]
    record = far_field("1a")
    motion = Motion(record.name, (record,))
    setup = compiled.setup(
        describe_built_in(from_file()), Settings(engine=compiled.name, stop_early=False, **settings)
    )
    job = Job(setup, ((motion.digest, sa / intensity(record, "sa", 1.0)),))
    looks, look = [], Monitor.collapse
    monkeypatch.setattr(
        Monitor, "collapse", lambda m, seen: looks.append(len(seen.energy)) or look(m, seen)
    )
    own, own_looks = compiled.run(job, [motion]), looks.copy()
    looks.clear()
    monkeypatch.setattr(Monitor, "unwatched", Unwatched(0, np.inf, np.inf))
    strided = compiled.run(job, [motion])

    assert ending in own.summary[:2]
    for name in ("outcome", "reason", "steps", "peak_drift", "energy_residual"):
        assert getattr(own.summary, name) == getattr(strided.summary, name)
    assert all(np.array_equal(own.arrays[name], array) for name, array in strided.arrays.items())
    assert own_looks[0] > looks[0]
    if "fall" not in case:
        assert own_looks == [own.summary.steps + 1]  # and no step beyond its end

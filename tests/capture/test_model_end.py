"""Where a script's model ends, and what is kept of all that the script does after gravity."""

# ruff: noqa: F811  (fixtures are imported)
import pytest
from support.user_scripts import (  # noqa: F401
    ANALYSIS,
    COLUMN,
    DAMPING,
    LOADS,
    WHOLE,
    bench,
    engine,
    in_function,
)

from sidesway import InputError

LOADED = COLUMN + LOADS + ANALYSIS
LATERAL = 'ops.pattern("Plain", 2, 1)\nops.load(2, 1e4, 0.0, 0.0)\n'
PUSH = LATERAL + 'ops.integrator("DisplacementControl", 2, 1, 0.01)\n'
LOOP = "while ops.nodeDisp(2, 1) < 0.3:\n    ops.analyze(1)\n"
SHAKE = """\
ops.timeSeries("Path", 3, "-dt", 0.01, "-filePath", "absent.txt")
ops.pattern("UniformExcitation", 3, 1, "-accel", 3)
ops.wipeAnalysis(); ops.analysis("Transient"); ops.analyze(9, 0.01)
"""
SECTION = """\
import openseespy.opensees as ops
ops.model("basic", "-ndm", 1, "-ndf", 1); ops.node(1, 0.0); ops.node(2, 0.0); ops.fix(1, 1)
ops.uniaxialMaterial("ElasticPP", 1, 6e4, 1.0)
ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
ops.timeSeries("Linear", 1); ops.pattern("Plain", 1, 1); ops.load(2, 1.0)
ops.integrator("DisplacementControl", 2, 1, 0.5); ops.analysis("Static"); ops.analyze(1)
my = 2 * ops.getTime()
"""
IDA = in_function(WHOLE + SHAKE, "scale")

ENDINGS = {
    "damps after a pushover": LOADED + PUSH + LOOP + "print(undefined)\n" + DAMPING,
    "damps after a pushover, in a function": in_function(LOADED + PUSH + LOOP + DAMPING),
    "damps after an earthquake": LOADED + SHAKE + DAMPING,
    "rebuilds for its earthquake": LOADED + PUSH + LOOP + WHOLE + SHAKE,
    "rebuilds and damps": LOADED + PUSH + LOOP + WHOLE,
    "pushes another frame next": WHOLE + PUSH + LOOP + WHOLE.replace("6e4", "1e4") + PUSH + LOOP,
    "pushes before it has mass": LOADED.replace("ops.mass", "# ")
    + PUSH
    + LOOP
    + "ops.mass(2, 1e4, 0.0, 0.0)\n"
    + DAMPING,
    "first tests a section": SECTION + WHOLE.replace("6e4", "my"),
    "cycles by force": WHOLE
    + 'ops.timeSeries("Trig", 2, 0.0, 9.0, 1.0)\n'
    + LATERAL.replace("2, 1)", "2, 2)")
    + "ops.analyze(2)",
    "cycles by displacement": WHOLE
    + 'ops.pattern("Plain", 2, 1); ops.sp(2, 1, 0.1); ops.analyze(2)',
    "pushes with its gravity pattern": WHOLE
    + 'ops.load(2, 1.0, 0.0, 0.0); ops.integrator("DisplacementControl", 2, 1, 0.01)\n'
    + LOOP,
    "misses its record": LOADED
    + "import numpy\nrecord = numpy.loadtxt('a.txt')\n"
    + DAMPING
    + SHAKE,
    "loops over records": IDA + "for scale in range(999):\n    build(scale)",
    "has a pool": IDA
    + "import multiprocessing as mp\nwith mp.Pool(2) as p:\n    p.map(build, [1, 2])",
    "has joblib": IDA
    + "from joblib import Parallel, delayed\n"
    + "Parallel(n_jobs=2)(delayed(build)(scale) for scale in [1, 2])",
    "has an executor": IDA
    + "from concurrent.futures import ProcessPoolExecutor\n"
    + "with ProcessPoolExecutor() as pool:\n    list(pool.map(build, [1, 2]))",
}


@pytest.mark.parametrize("habit", ENDINGS)
def test_the_model_is_used_as_it_stood_and_that_is_said(bench, habit):
    expected = bench.run(WHOLE).summary.peak_drift
    assert bench.run(ENDINGS[habit]).summary.peak_drift == pytest.approx(expected, rel=1e-8)
    said = any("as it stood" in note for note in bench.describe().origin.notes)
    assert said == (habit != "first tests a section")


def test_modal_damping_after_a_pushover_is_on_the_undamaged_modes(bench):
    modal = 'ops.wipeAnalysis(); ops.eigen("-fullGenLapack", 1); ops.modalDamping(0.04)\n'
    assert bench.inspect(LOADED + PUSH + LOOP + modal).damping[0] == pytest.approx(0.04, rel=1e-3)


@pytest.mark.parametrize("held", ['ops.loadConst("-time", 0.0)\n', ""])
@pytest.mark.parametrize("after", ["", "ops.loadConst()\n", PUSH + LOOP, SHAKE], ids=range(4))
def test_a_later_live_load_is_applied(bench, held, after):
    live = 'ops.pattern("Plain", 7, 1)\nops.load(2, 0.0, -0.25 * 98066.5, 0.0)\n'
    inspection = bench.inspect(WHOLE.replace('ops.loadConst("-time", 0.0)\n', held) + live + after)
    assert inspection.weight_ratio == pytest.approx(1.25)
    assert "applied in full" in inspection.warnings[0]


def test_a_notional_load_stays(bench):
    notional = LATERAL.replace("1e4", "200.0") + "ops.analyze(2)\n"
    assert ("load", 2, 200.0, 0.0, 0.0) in bench.describe(WHOLE + notional).commands


def test_results_elsewhere_are_not_overwritten_once_the_analysis_is_left_out(bench, tmp_path):
    (curve := tmp_path / "curve.txt").write_text("last night's", encoding="utf-8")
    after = f"open({str(curve)!r}, 'w').close()\nimport os\nos.remove({str(curve)!r})\n"
    assert bench.inspect(LOADED + PUSH + LOOP + after + DAMPING).damping[0] > 0.01
    assert curve.read_text(encoding="utf-8") == "last night's"


HARMLESS = {
    "pickles a command": "import pickle, openseespy.opensees as o\npickle.dumps(o.wipe)\n" + WHOLE,
    "does without a file": LOADED
    + "def cached(): return open('cache.txt')\ntry:\n    cached()\nexcept OSError:\n    "
    + DAMPING,
    "has a viewer": "import eSEESminiPy\n" + WHOLE + "eSEESminiPy.drawModel()",
    "has an old viewer": "import openseespy.postprocessing.ops_vis as v\n"
    + WHOLE
    + "v.plot_model()",
    "fails to plot": "import matplotlib as m\n" + COLUMN + "m.use()\n" + LOADS + ANALYSIS + DAMPING,
}


@pytest.mark.parametrize("habit", HARMLESS)
def test_the_model_does_not_end_there(bench, habit):
    described = bench.describe(HARMLESS[habit])
    assert described.digest == bench.describe(WHOLE).digest and not described.origin.notes


@pytest.mark.parametrize(
    "source",
    ["from helpers.frame import *", "from ..helpers import frame", "from . import beside"],
)
def test_a_script_in_a_subfolder_imports_from_above(bench, source):
    bench.write("common.py", WHOLE)
    bench.write("helpers/frame.py", "import common")
    bench.write("models/beside.py", "import helpers.frame")
    assert bench.describe(source, script="models/a.py").digest == bench.describe(WHOLE).digest


def test_a_missing_package_is_one_to_install(bench):
    with pytest.raises(InputError, match=r"line 1: .*pip install absent_package\b"):
        bench.describe("import absent_package.plots\n" + WHOLE)


def test_an_argument_that_the_study_drops_is_told_of(bench):
    source = in_function(WHOLE.replace("6e4", "my"), "my=6e4") + "build(my=2e4)"
    assert "my = 20000.0" in bench.describe(source, function="build").origin.notes[0]


def test_a_script_that_is_started_from_above_finds_its_data(bench):
    bench.write("input/my.txt", "6e4")
    source = WHOLE.replace("6e4", "float(open('input/my.txt').read())")
    assert bench.describe(source, script="code/a.py").digest == bench.describe(WHOLE).digest

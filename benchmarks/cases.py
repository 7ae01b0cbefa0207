"""The models and 44 records of the speed benchmarks, and how a study of them is timed."""

import functools
import json
import math
import multiprocessing
import os
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from sidesway.capture.built_in import describe_built_in
from sidesway.capture.script_files import ScriptFiles
from sidesway.capture.script_runner import ScriptRunner
from sidesway.files import read_toml
from sidesway.models import Frame, Script
from sidesway.records import Motion, Record, intensity, suite
from sidesway.runs.job import Job, Settings

os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # commands are to start as they do for users

TOP = Path(__file__).resolve().parents[1]
OUT = TOP / "benchmark-results"
SCRIPT = {"function": "build", "length_unit": "in", "floors": (1, 11, 21, 31)}
IN_SPACE = {"function": "build", "length_unit": "m", "floors": (1, 10, 20)}
MODELS = {  # the model, and the stripe's Sa(1 s) in g: drifts of about 1 to 4%
    "steel": ({"file": str(TOP / "models/steel-frame-4.toml")}, 0.6),
    "wall": ({"file": str(TOP / "models/wall-frame-8.toml")}, 0.8),
    "script": ({"script": str(TOP / "models/scripts/hinge_frame.py"), **SCRIPT}, 0.6),
    "panel": ({"file": str(TOP / "models/steel-shapes-4.toml")}, 0.5),
}


def _building(function, storeys, level, **arguments):
    model = {"script": str(TOP / "benchmarks/buildings.py"), "function": function}
    model |= {"length_unit": "m", "floors": [1000 * n + 1 for n in range(storeys + 1)]}
    return model | {"arguments": {"storeys": storeys, **arguments}}, level


EVERY = MODELS | {
    "concrete": _building("concrete_frame", 4, 0.5),
    "braced": _building("braced_frame", 3, 0.7),
    "concrete-in-space": _building("frame_in_space", 4, 0.5),
    "fibre-3d": _building("fibre_building", 3, 0.7),
    "fibre-3d-small": _building("fibre_building", 3, 0.7, bays=1),
    "script-3d": ({"script": str(TOP / "models/scripts/building_3d.py"), **IN_SPACE}, 0.3),
    **{f"hinges-3d-{n}": _building("hinge_building", n, 0.5) for n in (3, 8, 12)},
}
HAZARD = 'model = "hyperbolic"\nrate_asy = 216.7\nim_asy = 72.74\nalpha = 61.84'
FROM_THE_PROXY = "[proxy]\nstrength = 1.0"  # a study that sets this table is guided by the proxy
STEP = 0.1  # g, of the stepped IDA
HEADING = "| model | measure | result | target | | |\n|---|---|---|---|---|---|"
RECORDS = suite("p695-far-field")
SHORT = [record for record in RECORDS if record.points <= 4100]
SA = {record.name: intensity(record, "sa", 1.0) for record in RECORDS}


def processes(count=None):
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    return ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))


def spread(records, count):
    """`count` records, evenly through the suite."""
    return [records[int((i + 0.5) * len(records) / count)] for i in range(count)]


@functools.cache
def description(name):
    """The model as an engine takes it."""
    model = EVERY[name][0]
    if "file" in model:
        return describe_built_in(Frame.parse(read_toml(model["file"]), model["file"]))
    with ScriptRunner(ScriptFiles(model["script"], (), Path.cwd()).everything()) as runner:
        return runner.capture(Script.parse(model, model["script"])).description


def components(model, record):
    """The record, and for a model that can be shaken both ways, the other of its pair."""
    return (record, RECORDS[list(SA).index(record.name) ^ 1])[: len(model.directions)]


def strongest(records, steps):
    """The same stretch of each: where the first has the most energy."""
    start = np.convolve(records[0].acceleration ** 2, np.ones(steps), "valid").argmax()
    return [
        Record(each.name, each.dt, each.acceleration[start : start + steps]) for each in records
    ]


def job(engine, model, record, sa, **settings):
    """The arguments of `engine.run` for a description shaken at this Sa(1 s)."""
    motion = Motion(record.name, components(model, record))
    setup = engine.setup(model, Settings(engine=engine.name, **settings))
    return Job(setup, ((motion.digest, sa / SA[record.name]),)), [motion]


def show(model, what, value, target, met, remark=""):
    verdict = "met" if met else "MISSED"
    print(f"| {model} | {what} | {value} | {target} | {verdict} | {remark} |", flush=True)


def lead(name, what, theirs, own, target, remark):
    show(name, what, f"{theirs / own:.0f}×", f"{target}×", theirs / own >= target, remark)


def stepped_points(results, records):
    """The steps that the stepped IDA would take, given the results of ours.

    Each record survives every level below that of 10% drift. Its last, short run is not counted.
    """
    at_drift = results.table("capacities").set_index("record")["drift"]
    return sum(r.points * math.floor(at_drift[r.name] / STEP) for r in records)


def ours(name, label, analysis, more=""):
    """Run a study from nothing with one worker. Gives its CPU seconds and its folder."""
    folder = OUT / f"{name}-{label}"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    keys = dict(EVERY[name][0])
    keys |= {f"arguments.{key}": value for key, value in keys.pop("arguments", {}).items()}
    model = "\n".join(f"{key} = {json.dumps(value)}" for key, value in keys.items())
    (folder / "study.toml").write_text(
        f"[model]\n{model}\n[intensity]\nperiod = 1.0\n[hazard]\n{HAZARD}\n[analysis]\n{analysis}\n"
        f'[records]\nsuite = "p695-far-field"\n{more}\n',
        encoding="utf-8",
    )
    command = ["run", folder / "study.toml", "--out", folder, "--workers", "1"]
    before = os.times()
    subprocess.run([sys.executable, "-m", "sidesway", *command], check=True, capture_output=True)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4]), folder

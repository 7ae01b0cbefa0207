"""The four models and 44 records of the speed benchmarks, and how a study of them is timed."""

import functools
import json
import multiprocessing
import os
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from sidesway.capture.built_in import describe_built_in
from sidesway.capture.script_files import ScriptFiles
from sidesway.capture.script_runner import ScriptRunner
from sidesway.files import read_toml
from sidesway.models import Frame, Script
from sidesway.records import Motion, intensity, suite
from sidesway.runs.job import Job, Settings

TOP = Path(__file__).resolve().parents[1]
OUT = TOP / "benchmark-results"
SCRIPT = {"function": "build", "length_unit": "in", "floors": (1, 11, 21, 31)}
MODELS = {  # the model, and the stripe's Sa(1 s) in g: drifts of about 1 to 4%
    "steel": ({"file": str(TOP / "models/steel-frame-4.toml")}, 0.6),
    "wall": ({"file": str(TOP / "models/wall-frame-8.toml")}, 0.8),
    "script": ({"script": str(TOP / "models/scripts/hinge_frame.py"), **SCRIPT}, 0.6),
    "panel": ({"file": str(TOP / "models/steel-shapes-4.toml")}, 0.5),
}
HAZARD = 'model = "hyperbolic"\nrate_asy = 216.7\nim_asy = 72.74\nalpha = 61.84'
FROM_THE_PROXY = "[proxy]\nstrength = 1.0"  # a study that sets this table is guided by the proxy
HEADING = "| model | measure | result | target | | |\n|---|---|---|---|---|---|"
RECORDS = suite("p695-far-field")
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
    model = MODELS[name][0]
    if "file" in model:
        return describe_built_in(Frame.parse(read_toml(model["file"]), model["file"]))
    with ScriptRunner(ScriptFiles(model["script"], (), Path.cwd()).everything()) as runner:
        return runner.capture(Script.parse(model, model["script"])).description


def job(engine, model, record, sa, **settings):
    """The arguments of `engine.run` for a description shaken at this Sa(1 s)."""
    motion = Motion(record.name, (record,))
    setup = engine.setup(model, Settings(engine=engine.name, **settings))
    return Job(setup, ((motion.digest, sa / SA[record.name]),)), [motion]


def show(model, what, value, target, met, remark=""):
    verdict = "met" if met else "MISSED"
    print(f"| {model} | {what} | {value} | {target} | {verdict} | {remark} |", flush=True)


def ours(name, label, analysis, more=""):
    """Run a study from nothing with one worker. Gives its CPU seconds and its folder."""
    folder = OUT / f"{name}-{label}"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    model = "\n".join(f"{key} = {json.dumps(value)}" for key, value in MODELS[name][0].items())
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

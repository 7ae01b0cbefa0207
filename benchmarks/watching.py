"""Running the command, and watching its time and memory."""

import contextlib
import shutil
import subprocess
import sys
import time
from typing import NamedTuple

import h5py
import psutil
from cases import OUT, TOP


class Watched(NamedTuple):
    seconds: float  # by the clock
    memory: float  # GB: the most that all its processes held together
    driver: float  # GB: the most that the first held


def watched(*arguments):
    start, most, driver = time.perf_counter(), 0, 0
    command = [sys.executable, "-m", "sidesway", *map(str, arguments)]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        while True:
            with contextlib.suppress(psutil.NoSuchProcess):
                sizes = [each.memory_info().rss for each in [child, *child.children(True)]]
                most, driver = max(most, sum(sizes)), max(driver, sizes[0])
            with contextlib.suppress(psutil.TimeoutExpired):
                assert child.wait(0.5) == 0, f"{' '.join(command)} failed"
                return Watched(time.perf_counter() - start, most / 1e9, driver / 1e9)


def example(name, label, *changes):
    """Run an example study from nothing on 2 workers, with pairs of its text replaced.

    Gives what was watched, and its folder.
    """
    text = (TOP / "studies" / f"{name}.toml").read_text(encoding="utf-8")
    text = text.replace("../models", (TOP / "models").as_posix())
    for old, new in changes:
        assert old in text, f"{name}.toml no longer has {old}"
        text = text.replace(old, new)
    shutil.rmtree(folder := OUT / f"{name}-{label}", ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "study.toml").write_text(text, encoding="utf-8")
    return watched("run", folder / "study.toml", "--out", folder, "--workers", 2), folder


def run_seconds(folder, engine="compiled"):
    """What one engine's runs of a study took, each by the clock."""
    with h5py.File(folder / "results.h5") as file:
        return float(file["runs"]["seconds"][file["runs"]["engine"] == engine.encode()].sum())

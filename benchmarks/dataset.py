"""A dataset of varied sticks, with two histories at 50 Hz: its study and export, in CPU seconds.

    python benchmarks/dataset.py [--runs 30000]

The targets are for 100,000 runs, which take a quarter of an hour on 2 cores and write 25 GB.
"""

import argparse
import os
import shutil
import time

from cases import HEADING, show
from watching import example, watched

import sidesway
from sidesway.engines import Limits
from sidesway.engines.compiled.engine import CompiledEngine
from sidesway.runs.description import Description, Origin
from sidesway.runs.job import Job, Settings
from sidesway.store.facts import description_key
from sidesway.store.results import reader_of

RECORDS_EACH, SAMPLED = 8, 1000


def with_cpu(function, *arguments):
    before = sum(os.times()[2:4])
    found = function(*arguments)
    return sum(os.times()[2:4]) - before, found


def study(runs):
    samples = ("samples = 256", f"samples = {runs // RECORDS_EACH}")
    return with_cpu(example, "stick-dataset", str(runs), samples)


def solver_seconds(results):
    """Of all its runs in the engine alone, with their rules and histories, from a sample."""
    runs, inputs, spent = results.runs, results.inputs, 0.0
    chosen, engine = (
        runs.sample(min(SAMPLED, len(runs)), random_state=0),
        CompiledEngine(Limits(600)),
    )
    variants = [inputs["variants"][number - 1] for number in chosen["variant"]]
    stored = reader_of(results).facts([description_key(each["description"]) for each in variants])
    for number, (run, variant) in enumerate(zip(chosen.itertuples(), variants, strict=True)):
        model, motion = Description.restored(stored[number], Origin()), results.motions[run.record]
        setup = engine.setup(model, Settings.restored(inputs["settings"], variant))
        job = Job(setup, ((motion.digest, run.scale),))
        engine.periods(model) if number else engine.run(job, [motion])  # no part of a run
        start = time.process_time()
        engine.run(job, [motion])
        spent += time.process_time() - start
    return spent * len(runs) / len(chosen)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=30_000)
    count = parser.parse_args().runs
    sidesway.Model(kind="stick", storeys=[3.0], masses=1e3, period=1.0, yield_g=0.2).shake("1a")
    tenth, (_, small) = study(count // 10)
    seconds, (seen, folder) = study(count)
    exporting, _ = with_cpu(
        watched, "export", folder, "--split-by", "variant", "--shard-size", 5000
    )
    results, name = sidesway.Results(folder), f"{count:,} runs"
    assert results.summary["audit"]["passed"], results.summary["audit"]["reason"]
    share, ratio = solver_seconds(results) / seconds, seconds / tenth
    sizes = [sum(f.stat().st_size for f in folder.glob(p)) for p in ("results.h5", "export/**/*.*")]
    print(HEADING)
    remark = f"{1e3 * seconds / count:.1f} ms a run in all; {seen.seconds:.0f} s by the clock"
    show(name, "CPU time in the solver", f"{share:.0%}", "60%", share >= 0.6, remark)
    remark = f"{seconds:.0f} s against {tenth:.0f}"
    show(name, "over a tenth as many", f"{ratio:.1f}×", "11×", ratio <= 11, remark)
    show(name, "the driver's memory", f"{seen.driver:.2f} GB", "1 GB", seen.driver < 1)
    remark = f"{sizes[1] / count / 1e3:.0f} kB a run, and {sizes[0] / count / 1e3:.0f} in the store"
    met = exporting < seconds / 5
    show(name, "the export, over the study", f"{exporting / seconds:.2f}", "0.2", met, remark)
    for each in (small, folder):
        shutil.rmtree(each)

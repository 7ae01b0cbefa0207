"""Some of a stripe's runs in this very process, for a profiler to watch.

perf record --call-graph dwarf python benchmarks/profiled.py steel fast
"""

import argparse
import tempfile
from pathlib import Path

from baselines import subject_in
from cases import MODELS, RECORDS, SA, spread

from sidesway.engine.workshop import Workshop
from sidesway.records import Motion
from sidesway.runs.job import Job, Settings

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", choices=MODELS)
    parser.add_argument("recipe", help="as `sidesway check` prints it")
    parser.add_argument("--records", type=int, default=8)
    options = parser.parse_args()
    model, level = MODELS[options.model]
    with tempfile.TemporaryDirectory() as scratch:
        workshop, runs = Workshop(Path(scratch)), []
        subject = subject_in(workshop, model, Settings(recipe=options.recipe))
        for record in spread(RECORDS, options.records):
            motion = Motion(record.name, (record,))
            job = Job(subject, ((motion.digest, level / SA[record.name]),))
            runs.append(workshop.run(job, [motion]).summary)
    steps, seconds = sum(run.steps for run in runs), sum(run.seconds for run in runs)
    print(f"{steps} steps of {1e6 * seconds / steps:.0f} µs")

"""Some of a stripe's runs in this very process, for a profiler to watch.

perf record --call-graph dwarf python benchmarks/profiled.py steel fast
"""

import argparse

from baselines import description
from cases import MODELS, RECORDS, SA, spread

from sidesway.engines import OpenSeesEngine
from sidesway.engines.opensees import tasks
from sidesway.records import Motion
from sidesway.runs.job import Job, Settings

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", choices=MODELS)
    parser.add_argument("recipe", help="as `sidesway check` prints it")
    parser.add_argument("--records", type=int, default=8)
    options = parser.parse_args()
    model, level = MODELS[options.model]
    settings, runs = Settings(recipe=options.recipe), []
    setup = OpenSeesEngine.setup(description(tuple(model.items())), settings)
    for record in spread(RECORDS, options.records):
        motion = Motion(record.name, (record,))
        job = Job(setup, ((motion.digest, level / SA[record.name]),))
        runs.append(tasks.run(job, [motion]).summary)
    steps, seconds = sum(run.steps for run in runs), sum(run.seconds for run in runs)
    print(f"{steps} steps of {1e6 * seconds / steps:.0f} µs")

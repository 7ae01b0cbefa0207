"""Some of a stripe's runs in this very process, for a profiler to watch.

perf record --call-graph dwarf python benchmarks/profiled.py steel fast
"""

import argparse

from cases import MODELS, RECORDS, description, job, spread

from sidesway.engines import Limits, OpenSeesEngine
from sidesway.engines.compiled.engine import CompiledEngine
from sidesway.engines.opensees import tasks

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", choices=MODELS)
    parser.add_argument("recipe", help="as `sidesway check` prints it for OpenSees, or compiled")
    parser.add_argument("--records", type=int, default=8)
    options = parser.parse_args()
    model, level = description(options.model), MODELS[options.model][1]
    if options.recipe == CompiledEngine.name:
        engine, run, settings = CompiledEngine, CompiledEngine(Limits(600)).run, {}
    else:
        engine, run, settings = OpenSeesEngine, tasks.run, {"recipe": options.recipe}
    runs = [
        run(*job(engine, model, record, level, **settings)).summary
        for record in spread(RECORDS, options.records)
    ]
    steps, seconds = sum(run.steps for run in runs), sum(run.seconds for run in runs)
    print(f"{steps} steps of {1e6 * seconds / steps:.0f} µs")

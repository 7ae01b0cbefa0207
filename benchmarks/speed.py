"""The compiled solver against plain OpenSees, in CPU seconds: a step, a stripe, and a whole IDA.

    python benchmarks/speed.py [steel wall script panel concrete] [--records 44]

The plain loop would take a day over all of this. So its cost a step is measured on a few records of
the stripe, and multiplied by the steps that it would have to take.
"""

import argparse
import time

from cases import (
    EVERY,
    HEADING,
    MODELS,
    RECORDS,
    SA,
    SHORT,
    description,
    job,
    lead,
    ours,
    processes,
    show,
    spread,
    stepped_points,
)

import sidesway
from sidesway.capture.built_in import describe_built_in
from sidesway.engines import Limits
from sidesway.engines.compiled.engine import CompiledEngine
from sidesway.files import read_toml
from sidesway.models import Frame

SAMPLES = {"steel": 4, "wall": 2, "script": 6, "panel": 1, "concrete": 3}
WHOLE = {"trim": False, "stop_early": False}


def runs(model, records, level, **settings):
    """The CPU seconds and the steps of compiled runs, with their energies, rules and histories."""
    engine = CompiledEngine(Limits(600))
    engine.run(*job(engine, description("steel"), SHORT[0], 0.1))  # loads the compiled code
    start = time.process_time()
    results = (engine.run(*job(engine, model, record, level, **settings)) for record in records)
    steps = sum(result.summary.steps for result in results)
    return time.process_time() - start, steps


def a_step(name, record):
    """The CPU seconds and the steps of one record: in the plain loop, then compiled."""
    import baselines  # only in the pool's processes, since it loads OpenSees

    model, level = EVERY[name]
    built = description(name) if name == "panel" else model
    seconds, (peak, converged) = baselines.plain_run(built, record, level / SA[record.name])
    if not converged or peak >= 0.1:  # it stopped early
        return 0.0, 0, 0.0, 0
    return seconds, record.points, *runs(description(name), 3 * [record], level, **WHOLE)


def stripe(name):
    return runs(description(name), RECORDS, EVERY[name][1], max_drift=0.2)[0]


def taller(times):
    """The steel frame with each storey repeated, and stiffer and stronger so that it stands."""
    keys = read_toml(file := MODELS["steel"][0]["file"])
    for key in ("storeys", "masses", "frame_loads", "columns", "beams"):
        keys[key] = [value for value in keys[key] for _ in range(times)]
    for section in keys["sections"].values():
        section["area"] *= times**2
        section["inertia"] *= times**2
        section["yield_moment"] *= times
    return describe_built_in(Frame.parse(keys, file))


def height():
    """Seconds a step for 4 storeys and for 20, timed in turn."""
    totals = {1: [0.0, 0], 5: [0.0, 0]}
    for record in spread(RECORDS, 11):
        for times, total in totals.items():
            seconds, steps = runs(taller(times), [record], MODELS["steel"][1], **WHOLE)
            total[:] = total[0] + seconds, total[1] + steps
    return [seconds / steps for seconds, steps in totals.values()]


def report(name, steps, stripe_seconds, ida):
    theirs, their_steps, own, own_steps = map(sum, zip(*steps, strict=True))
    plain, own = theirs / their_steps, own / own_steps
    remark = f"{1e6 * own:.1f} µs against {1e6 * plain:.0f}, on {len(steps)} records"
    targets = (50, 80, 100) if name in MODELS else (30, 30, 50)
    lead(name, "a step, over the plain loop", plain, own, targets[0], remark)
    theirs = plain * sum(record.points for record in RECORDS)
    remark = f"{stripe_seconds:.1f} s against {theirs:.0f}"
    lead(name, "a stripe, over the plain loop", theirs, stripe_seconds, targets[1], remark)

    seconds, results = ida[0], sidesway.Results(ida[1])
    assert results.summary["audit"]["passed"], results.summary["audit"]["reason"]
    theirs = plain * stepped_points(results, RECORDS)
    remark = f"{seconds:.0f} s against {theirs:.0f}; {len(results.runs)} runs"
    target = 150 if name == "steel" else targets[2]
    lead(name, "the command for an IDA, over the stepped IDA", theirs, seconds, target, remark)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("models", nargs="*", default=list(SAMPLES), help=", ".join(SAMPLES))
    parser.add_argument("--records", type=int, help=f"for the plain loop; by default {SAMPLES}")
    options = parser.parse_args()
    if unknown := set(options.models) - set(SAMPLES):
        parser.error(f"no such model: {', '.join(unknown)}")
    runs(description("steel"), [], 0.1)  # so that the processes find it compiled
    ida = ('method = "ida"\nfill = 0', '[solver]\nengine = "compiled"')
    print(HEADING)
    with processes() as pool:
        pending = {}
        for name in options.models:
            timed = (
                spread(RECORDS, options.records)
                if options.records
                else spread(SHORT, SAMPLES[name])
            )
            pending[name] = (
                pool.submit(ours, name, "compiled-ida", *ida),
                pool.submit(stripe, name),
                [pool.submit(a_step, name, record) for record in timed],
            )
        tall = pool.submit(height)
        for name, (study, runs_of_stripe, steps) in pending.items():
            report(name, [each.result() for each in steps], runs_of_stripe.result(), study.result())
        low, high = tall.result()
    remark = f"{1e6 * high:.0f} µs against {1e6 * low:.1f}"
    show(
        "steel", "a step of 20 storeys, over 4", f"{high / low:.1f}×", "7×", high <= 7 * low, remark
    )


if __name__ == "__main__":
    main()

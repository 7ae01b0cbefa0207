"""What a call or a command costs over its compiled runs, and over OpenSees, in CPU seconds.

    python benchmarks/library.py [calls command opensees] [--records 11]

The time of every process counts, OpenSees' too, and one thing runs at a time.
"""

import argparse
import statistics
import time
import warnings

import psutil
from cases import HEADING, MODELS, RECORDS, SA, SHORT, lead, ours, show, spread
from watching import run_seconds

import sidesway
from sidesway.engines import Limits
from sidesway.engines.compiled.engine import CompiledEngine
from sidesway.runs.description import Description, Origin
from sidesway.runs.job import Job, Settings
from sidesway.store.facts import description_key
from sidesway.store.results import reader_of

STRENGTH = {  # the keys of a model with another strength
    "steel": lambda factor: {"strength_factor": factor},
    "script": lambda factor: {"arguments": {"fy": 50.0 * factor}},
}
COMPILED = '[solver]\nengine = "compiled"'
PARTS = ("calls", "command", "opensees")


def cpu():
    """Of this process, and of those that wait for it."""
    children = psutil.Process().children(recursive=True)
    return time.process_time() + sum(sum(child.cpu_times()[:2]) for child in children)


def own_runs(results):
    """The CPU seconds of a study's runs, made again by the engine alone."""
    stored = reader_of(results).fact(description_key(results.inputs["description"]))
    model, engine = Description.restored(stored, Origin()), CompiledEngine(Limits(600))
    setup = engine.setup(model, Settings.restored(results.inputs["settings"]))
    engine.periods(model)  # the model under gravity is no part of a run
    motions = [results.motions[name] for name in results.runs["record"]]
    jobs = [
        Job(setup, ((m.digest, s),)) for m, s in zip(motions, results.runs["scale"], strict=True)
    ]
    engine.run(jobs[0], motions[:1])
    start = time.process_time()
    for job, motion in zip(jobs, motions, strict=True):
        engine.run(job, [motion])
    return time.process_time() - start


def at_most(name, what, whole, part, target, remark):
    show(name, what, f"{whole / part:.2f}", target, whole / part <= target, remark)


def calls(name):
    model, level = sidesway.Model(**MODELS[name][0]), MODELS[name][1]
    names = [record.name for record in spread(RECORDS, 8)]
    tables = {
        "records": {"suite": "p695-far-field", "only": names},
        "intensity": {"period": 1.0},
        "analysis": {"levels": [level, 3 * level]},
        "progress": False,
        "workers": 1,
    }

    def shakes():
        start = cpu()
        for each in names:
            model.shake(each, level / SA[each])
        return cpu() - start

    shakes()
    stripe = sidesway.assess(model=model, **tables | {"analysis": {"levels": [level]}})
    whole, part = map(sum, zip(*((shakes(), own_runs(stripe)) for _ in range(10)), strict=True))
    remark = f"{1e3 * whole / 80:.1f} ms against {1e3 * part / 80:.1f}"
    at_most(name, "`shake`, over the solver's own time", whole, part, 1.3, remark)

    def study(factor):
        start = cpu()
        results = sidesway.assess(model=model.replace(**STRENGTH[name](factor)), **tables)
        return cpu() - start, own_runs(results)

    study(1.0)
    pairs = [study(1 + 0.004 * number) for number in range(1, 31)]
    whole, part = map(statistics.mean, zip(*pairs, strict=True))
    remark = f"{1e3 * whole:.0f} ms against {1e3 * part:.0f}"
    at_most(
        name, "`assess` of 16 runs, for a changed strength, over them", whole, part, 1.3, remark
    )


def ida(name, label, records, more=COMPILED):
    only = f"only = {[record.name for record in records]}\n"
    seconds, folder = ours(name, label, 'method = "ida"', only + more)
    return seconds, sidesway.Results(folder)


def command(name):
    """Gives the mean time of the demo's command for this model."""
    pairs = []
    for _ in range(3):
        seconds, results = ida(name, "demo", RECORDS)
        assert results.summary["audit"]["passed"], results.summary["audit"]["reason"]
        pairs.append((seconds, own_runs(results)))
    whole, part = map(statistics.mean, zip(*pairs, strict=True))
    remark = f"{whole:.1f} s against {part:.1f}; {len(results.runs)} runs"
    at_most(name, "the demo's command, over its compiled runs", whole, part, 2, remark)
    return whole


def in_opensees(name, own, count):
    """The records that are left out are charged only for OpenSees' runs, by their lengths."""
    records = spread(RECORDS, count)
    seconds, results = ida(name, "opensees-ida", records, "")
    assert results.summary["engine"] == "opensees"
    share = sum(each.points for each in records) / sum(each.points for each in RECORDS)
    theirs = seconds + run_seconds(results.folder, "opensees") * (1 / share - 1)
    remark = f"{own:.1f} s against {theirs:.0f}, from {seconds:.0f} on {count} records"
    lead(name, "an IDA's command, against the same in OpenSees", theirs, own, 10, remark)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", default=PARTS, help=", ".join(PARTS))
    parser.add_argument("--records", type=int, default=11, help="for the study in OpenSees")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    warnings.simplefilter("ignore", sidesway.SideswayWarning)
    print(HEADING)
    for name in STRENGTH:
        if "calls" in options.parts:
            calls(name)
        if {"command", "opensees"} & set(options.parts):
            ida(name, "first", SHORT[:3])  # so that all its code is compiled
            own = command(name)
        if "opensees" in options.parts:
            in_opensees(name, own, options.records)

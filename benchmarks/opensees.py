"""Whole studies on the OpenSees engine, against plain OpenSees. It takes hours.

Times are CPU seconds of all processes. Ours are of the whole command, from start-up to report.
"""

import argparse
import importlib.util
import math
from typing import NamedTuple

import numpy as np
import reference
from cases import FROM_THE_PROXY, HEADING, MODELS, RECORDS, SA, ours, processes, show, spread

import sidesway
from sidesway.fragility import fit_capacities


class Sample(NamedTuple):
    """On how many records each baseline is timed. On all of them, they would take half a day."""

    plain: int
    mdofmodel: int
    stepped: int


SAMPLES = {"steel": Sample(44, 6, 4), "wall": Sample(8, 2, 2), "script": Sample(44, 6, 6)}


def baseline(name, *arguments):
    import baselines  # only in the pool's processes, since it loads OpenSees

    return getattr(baselines, name)(*arguments)


def show_lead(name, what, own, theirs, target, timed):
    remark = f"{own:.0f} s against {theirs:.0f} s, timed on {len(timed)} records"
    show(name, what, f"{theirs / own:.1f}×", f"{target}×", theirs / own >= target, remark)


def show_error(name, what, error, target, remark=""):
    show(name, what, f"{error:.2%}", f"{target:.1%}", abs(error) <= target, remark)


def stripe_speed(pool, name, sample):
    """Gives our results, and the plain loop's seconds for each record."""
    model, level = MODELS[name]
    each = {r.name: (model, r, level / SA[r.name]) for r in RECORDS}
    study = pool.submit(ours, name, "stripe", f"levels = [{level}]")
    timed = spread(RECORDS, sample.plain)
    loop = {r.name: pool.submit(baseline, "plain_run", *each[r.name]) for r in timed}
    a_step = sum(done.result()[0] for done in loop.values()) / sum(r.points for r in timed)
    plain = {r.name: loop[r.name].result()[0] if r in timed else a_step * r.points for r in RECORDS}
    (seconds, folder), total = study.result(), sum(plain.values())
    show_lead(name, "stripe, over the plain loop", seconds, total, 3, timed)

    if importlib.util.find_spec("MDOFModel"):
        some = [record.name for record in spread(timed, sample.mdofmodel)]
        theirs = [pool.submit(baseline, "mdofmodel_run", *each[key]) for key in some]
        factor = sum(done.result()[0] for done in theirs) / sum(plain[key] for key in some)
        show_lead(name, "stripe, over mdofmodel", seconds, factor * total, 1, some)
    return sidesway.Results(folder), plain


def overhead(pool, name, results):
    """The stripe is run again, so that it and the bare runs are timed at the same moment."""
    level, steps = MODELS[name][1], results.runs.set_index("record")["steps"]
    study = pool.submit(ours, name, "again", f"levels = [{level}]")
    recipe = results.model["recipe"]
    bare = [
        pool.submit(baseline, "bare_run", name, r, level / SA[r.name], recipe, int(steps[r.name]))
        for r in RECORDS
    ]
    lone = pool.submit(ours, name, "start", "levels = [0.01]", 'only = ["2b"]')
    floor, start = sum(done.result()[0] for done in bare), lone.result()[0]
    extra = (study.result()[0] - start) / floor - 1
    remark = f"on {floor:.0f} s, without the {start:.0f} s of a study of one run"
    show(name, "over bare OpenSees", f"{extra:+.0%}", "+20%", extra < 0.2, remark)


def stripe_accuracy(pool, name, results):
    model, level = MODELS[name]
    wanted = [pool.submit(reference.peak_drift, model, r, level / SA[r.name]) for r in RECORDS]
    exact = np.array([done.result() for done in wanted])
    drifts = results.runs.set_index("record")["peak_drift"][list(SA)].to_numpy()
    errors = np.abs(drifts / exact - 1)
    within = errors[exact <= 0.04]
    remark = f"{within.size} runs up to 4% drift; the reference gave up in {np.isnan(exact).sum()}"
    show_error(name, "peak drift error, median", np.median(within), 0.02, remark)
    show_error(name, "peak drift error, 9 in 10", np.quantile(within, 0.9), 0.05)
    worst = errors[exact <= 0.03].max()
    show_error(name, "peak drift error, largest", worst, 0.03, "up to 3% drift")


def ida_speed(pool, name, plain, sample):
    """Gives our IDA's results."""
    full = pool.submit(ours, name, "ida", 'method = "ida"\nfill = 0', FROM_THE_PROXY)
    timed = spread(RECORDS, sample.stepped)
    stepped = [pool.submit(baseline, "stepped_ida", MODELS[name][0], r, SA[r.name]) for r in timed]
    few = pool.submit(ours, name, "adaptive", 'method = "adaptive"')
    (seconds, folder), (few_seconds, few_folder) = full.result(), few.result()
    results = sidesway.Results(folder)
    at_drift = results.table("capacities").set_index("record")["drift"]

    # The other records cost as much for each second of their run in the stripe, and each step up.
    size = {key: plain[key] * math.ceil(at_drift[key] / 0.1) for key in plain}
    total = sum(done.result()[0] for done in stepped)
    total *= sum(size.values()) / sum(size[record.name] for record in timed)
    show_lead(name, "IDA, over stepped IDA", seconds, total, 6, timed)
    show_lead(name, "adaptive, over stepped IDA", few_seconds, total, 20, timed)
    rate, few_rate = (
        found.summary["risk"]["annual_rate"] for found in (results, sidesway.Results(few_folder))
    )
    show_error(name, "adaptive rate, off the IDA's", few_rate / rate - 1, 0.15)
    return results


def ida_accuracy(pool, name, results):
    runs, model = results.runs, MODELS[name][0]
    undecided = runs["outcome"].isin(["unresolved", "error"])
    show_error(name, "unresolved runs", undecided.mean(), 0.005, f"of {len(runs)}")
    for outcome in ("survived", "collapsed"):
        residual = runs["energy_residual"][runs["outcome"] == outcome].max()
        show_error(name, f"energy residual, largest that {outcome}", residual, 0.01)

    own = results.table("capacities").set_index("record").loc[list(SA), ["lower", "upper"]]
    guesses = np.sqrt(own["lower"] * own["upper"])
    wanted = [
        pool.submit(reference.capacity, model, r, SA[r.name], guesses[r.name]) for r in RECORDS
    ]
    bounds = np.array([done.result() for done in wanted])
    mine, exact = (fit_capacities(*pairs.T).curve for pairs in (own.to_numpy(), bounds))
    off = np.abs(guesses / np.sqrt(bounds.prod(axis=1)) - 1)
    wide = (bounds[:, 1] / bounds[:, 0] > 1.01 * reference.GRID).sum()
    remark = f"{(off > 0.05).sum()} records off by over 5%; the reference gave up within {wide}"
    show_error(name, "median capacity error", mine.median / exact.median - 1, 0.02, remark)
    beta = mine.beta - exact.beta
    show(name, "dispersion error", f"{beta:+.3f}", "0.02", abs(beta) <= 0.02)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=list(SAMPLES), help=", ".join(SAMPLES))
    parser.add_argument("--all-records", action="store_true", help="time every baseline on all 44")
    parser.add_argument("--stripe-only", action="store_true", help="leave out the IDAs")
    parser.add_argument("--processes", type=int, help="by default, one a core")
    options = parser.parse_args()
    if unknown := set(options.models) - set(SAMPLES):
        parser.error(f"no such model: {', '.join(unknown)}")
    if not importlib.util.find_spec("MDOFModel"):
        print("mdofmodel is left out: it is not installed, and needs Python 3.12.\n")
    print(HEADING)
    with processes(options.processes) as pool:
        for name in options.models:
            sample = Sample(*3 * [len(RECORDS)]) if options.all_records else SAMPLES[name]
            stripe, plain = stripe_speed(pool, name, sample)
            overhead(pool, name, stripe)
            stripe_accuracy(pool, name, stripe)
            if not options.stripe_only:
                ida_accuracy(pool, name, ida_speed(pool, name, plain, sample))


if __name__ == "__main__":
    main()

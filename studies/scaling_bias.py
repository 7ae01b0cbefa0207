"""Do records that are scaled up do more harm? Bilinear oscillators on the 100 built-in records.

Every record is scaled to one Sa(T), five times the oscillator's yield strength, and the fifth that
needs the least scaling is compared with the fifth that needs the most. The published experiment
(Miranda, Eads, Davalos and Lignos) compares scale factors of about 1 and about 10.
"""

import argparse

import numpy as np
import pandas as pd

from sidesway.fragility.efficiency import scaling_bias
from sidesway.models.sdof import Sdof
from sidesway.outcome import Outcome
from sidesway.proxy import simulate
from sidesway.records import intensity, suite

STRENGTH_RATIO, SLOPE, GROUP = 5, 0.03, 20
PUBLISHED = {
    (0.25, SLOPE): "1.61 times",
    (1.5, SLOPE): "not given",
    (0.25, -SLOPE): "43% against 77%",
    (1.5, -SLOPE): "0% against 17%",
}


def stripe(records, period, hardening):
    """A table of runs, from the least scaled record to the most."""
    recorded = np.array([intensity(record, "sa", period) for record in records])
    im = np.median(np.sort(recorded)[-GROUP:])
    sdof = Sdof(period=period, yield_g=im / STRENGTH_RATIO, hardening=hardening)
    # A softening oscillator has collapsed when it has no strength left.
    limit = sdof.spring.yield_deformation * (1 + 1 / SLOPE) / sdof.height if hardening < 0 else None
    rows = []
    for record, scale in zip(records, im / recorded, strict=True):
        step = record.dt / np.ceil(record.dt / (period / 100))
        ground = np.interp(np.arange(0, record.time[-1], step), record.time, record.acceleration)
        run = simulate(sdof, ground, step, scale, limit, histories=False)
        rows.append((record.name, im, scale, run.outcome, run.peak / sdof.height))
    runs = pd.DataFrame(rows, columns=["record", "im", "scale", "outcome", "peak_drift"])
    return runs.sort_values("scale")


def compare(runs, hardening):
    least, most = runs.head(GROUP), runs.tail(GROUP)
    if hardening > 0:
        found = f"mean displacement {most.peak_drift.mean() / least.peak_drift.mean():.2f} times"
    else:
        shares = [(group.outcome == Outcome.COLLAPSED).mean() for group in (least, most)]
        found = f"collapses {shares[0]:.0%} against {shares[1]:.0%}"
    return f"{least.scale.median():.1f} against {most.scale.median():.1f} | {found}"


def unbiased_runs(levels, stop, rng):
    """Runs of 44 records whose capacities owe nothing to their scale factors, limited to 5."""
    rows = []
    for record in range(44):
        need, capacity, softness = np.exp(rng.normal([1, 0, 0], [0.6, 0.4, 0.2]))
        for im in levels[levels * need <= 5]:
            outcome = Outcome.COLLAPSED if im >= capacity else Outcome.SURVIVED
            rows.append((record, im, im * need, outcome, 0.04 * softness * im / capacity))
            if stop and im >= capacity:
                break
    return pd.DataFrame(rows, columns=["record", "im", "scale", "outcome", "peak_drift"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="10 trials of the test, not 400")
    trials = 10 if parser.parse_args().quick else 400
    records = suite("p695")
    print("| period | hardening | scale factors | ours | published | test on all 100 | undecided |")
    print("|---" * 7 + "|")
    for (period, hardening), published in PUBLISHED.items():
        runs = stripe(records, period, hardening)
        test = scaling_bias(runs)
        print(
            f"| {period} s | {hardening:+.0%} | {compare(runs, hardening)} | {published} | "
            f"{'biased' if test.biased else 'no bias found'}, p = {test.drift_p:.2g} | "
            f"{sum(not Outcome(outcome).decided for outcome in runs.outcome)} |"
        )
    print("\n| runs without bias | false alarms |\n|---|---|")
    rng = np.random.default_rng(0)
    designs = {"one stripe": [0.9], "three stripes": [0.5, 0.9, 1.4], "IDA": 1.15 ** np.r_[-9:12]}
    for name, levels in designs.items():
        tables = (unbiased_runs(np.array(levels), name == "IDA", rng) for _ in range(trials))
        print(f"| {name} | {np.mean([scaling_bias(table).biased for table in tables]):.1%} |")


if __name__ == "__main__":
    main()

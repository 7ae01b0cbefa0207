"""How often the 90% intervals from 4 to 10 records hold the truth, and how wide they are."""

import numpy as np
import pandas as pd

from sidesway.fragility import Lognormal, fit_runs
from sidesway.hazard import new_zealand
from sidesway.risk import annual_rate

TRIALS, HAZARD = 400, new_zealand("Wellington")
STRIPES = np.geomspace(0.45, 2.2, 6)
QUANTITIES = (
    lambda curve: curve.median,
    lambda curve: curve.beta,
    lambda c: annual_rate(HAZARD, c),
)


def runs(method, capacities):
    rows = [
        (record, im, "collapsed" if im > capacity else "survived")
        for record, capacity in enumerate(capacities)
        for im in (STRIPES if method == "stripes" else (capacity / 1.025, capacity * 1.025))
    ]
    return pd.DataFrame(rows, columns=["record", "im", "outcome"])


def coverage(method, records, truth):
    random, held, widths = np.random.default_rng(records), [], []
    for _ in range(TRIALS):
        estimate = fit_runs(
            runs(method, random.lognormal(0, truth.beta, records)), method, draws=400
        )
        if estimate.fit.curve:
            ends = [estimate.interval(quantity) for quantity in QUANTITIES]
            held.append([a < q(truth) < b for (a, b), q in zip(ends, QUANTITIES, strict=True)])
            widths.append(ends[0][1] / ends[0][0])
    return len(held), np.mean(held, axis=0), np.median(widths)


if __name__ == "__main__":
    print(
        "| method | records | β | trials with a fit | median | β | rate | median's high over low |"
    )
    print("|---|---|---|---|---|---|---|---|")
    for method in ("ida", "stripes"):
        for records in (4, 6, 10):
            for beta in (0.3, 0.5):
                fitted, shares, width = coverage(method, records, Lognormal(1.0, beta))
                held = " | ".join(f"{share:.0%}" for share in shares)
                print(f"| {method} | {records} | {beta} | {fitted} | {held} | {width:.2f} |")

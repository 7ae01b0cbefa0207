"""The E2SA experiments of Miranda, Eads, Davalos and Lignos, by simulation.

A trial differs from another only in how many runs collapsed at each stripe. So the counts of all
trials are drawn at once, and the real plan is carried out once for each distinct set of counts.
"""

import argparse
from collections import Counter
from functools import partial

import numpy as np
from scipy.special import log_ndtr, softmax

from sidesway.fragility import Lognormal
from sidesway.hazard import new_zealand
from sidesway.methods.e2sa import e2sa, plain_stripes
from sidesway.methods.plan import Observation, drive
from sidesway.outcome import Outcome
from sidesway.risk import annual_rate

HAZARD = new_zealand("Wellington")
TRUTH = Lognormal(1.3815, 0.4)
RATE = annual_rate(HAZARD, TRUTH)
POOL = [f"r{i}" for i in range(60)]  # enough for every run to have a record of its own
GUESSES = (0.7, 1.0, 1.3)
FIRMNESS = (0.1, 0.3)  # of the Bayesian prior on ln(median); the paper's is not known here


def replay(method, counts):
    """The stripes that the plan wants after these numbers of collapses, or its conclusion."""
    plan, counts = method(), list(counts)
    try:
        batch = next(plan)
        while counts:
            left = {im: counts.pop(0) for im in dict.fromkeys(request.im for request in batch)}
            seen = []
            for request in batch:
                left[request.im] -= 1
                fell = left[request.im] >= 0
                seen.append(
                    Observation(
                        request.record, request.im, Outcome.COLLAPSED if fell else Outcome.SURVIVED
                    )
                )
            batch = plan.send(seen)
    except StopIteration as end:
        return end.value
    return Counter(request.im for request in batch)


def simulate(method, trials, rng, counts=()):
    """Each distinct conclusion, with the number of trials that came to it."""
    step = replay(method, counts)
    if not isinstance(step, Counter):
        return [(step, trials)]
    chances = TRUTH.probability(list(step))
    drawn = rng.binomial(list(step.values()), chances, (trials, len(step)))
    return [
        ending
        for more, times in zip(*np.unique(drawn, axis=0, return_counts=True), strict=True)
        for ending in simulate(method, times, rng, (*counts, *more))
    ]


def small_pool(trials, rng, guided):
    """Trials on 44 records, where 16 are run at both stripes. A proxy, if any, has noise 0.2."""
    endings = []
    for seed in range(trials):
        capacity = dict(zip(POOL, TRUTH.intensity(rng.random(44)), strict=False))
        proxy = {name: value * rng.lognormal(0, 0.2) for name, value in capacity.items()}
        start = {"proxy": proxy} if guided else {"guess": TRUTH}
        plan = e2sa(capacity, HAZARD, seed=seed, **start)
        endings.append((drive(plan, partial(observe, capacity)), 1))
    return endings


def observe(capacity, request):
    fell = request.im >= capacity[request.record]
    return Observation(request.record, request.im, Outcome.COLLAPSED if fell else Outcome.SURVIVED)


def bayesian(found, firmness):
    """The rate from the same runs, if the guessed median is a prior that they update."""
    z = np.linspace(-5, 5, 61)
    centre, beta = np.meshgrid(np.log(found.guess_median) + firmness * z, 0.4 * np.exp(0.25 * z))
    log_mass = -(z**2 + z[:, None] ** 2) / 2
    for stripe in found.stripes:
        margin, fell = (np.log(stripe.im) - centre) / beta, len(stripe.collapsed)
        log_mass += fell * log_ndtr(margin) + (len(stripe.records) - fell) * log_ndtr(-margin)
    mass = softmax(log_mass)
    return annual_rate(HAZARD, Lognormal(np.exp((mass * centre).sum()), (mass * beta).sum()))


def each_trial(endings, value):
    values = np.array([value(found) for found, _ in endings], dtype=float)
    return np.repeat(values, [times for _, times in endings])


def row(label, endings, rate=None):
    ratios = each_trial(endings, rate or (lambda found: found.annual_rate)) / RATE
    low, median, high = np.nanquantile(ratios, [0.025, 0.5, 0.975])
    covered = each_trial(endings, lambda found: found.interval[0] <= RATE <= found.interval[1])
    print(
        f"| {label} | {median:.2f} | {low:.2f} to {high:.2f} | {np.isnan(ratios).mean():.1%} | "
        f"{'' if rate else format(covered.mean(), '.1%')} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="40 trials instead of 10,000")
    trials = 40 if parser.parse_args().quick else 10_000
    rng = np.random.default_rng(0)

    def experiment(method, factor=1.0, **settings):
        guess = Lognormal(factor * TRUTH.median, TRUTH.beta)
        return simulate(partial(method, POOL, HAZARD, guess=guess, **settings), trials, rng)

    print("| method | median | 95% of trials | no fit | its 95% interval covers |")
    print("|---|---|---|---|---|")
    guessed = {factor: experiment(e2sa, factor) for factor in GUESSES}
    for factor, endings in guessed.items():
        row(f"E2SA, guess × {factor}", endings)
    for factor, endings in guessed.items():
        row(f"two-point fit, guess × {factor}", endings, lambda found: found.two_point_rate)
    for firmness in FIRMNESS:
        for factor, endings in guessed.items():
            label = f"Bayesian update, guess × {factor}, prior {firmness}"
            row(label, endings, partial(bayesian, firmness=firmness))
    row("two stripes of 30", experiment(plain_stripes, stripes=2))
    row("three stripes of 20", experiment(plain_stripes, stripes=3))
    for ratio in (0.2, 1.0, 2.0):
        row(f"E2SA, N_H/N_L = {ratio}", experiment(e2sa, ratio=ratio))
    row("E2SA on 44 records", small_pool(trials // 20, rng, guided=False))
    row("E2SA on 44 records, guess from a proxy", small_pool(trials // 20, rng, guided=True))


if __name__ == "__main__":
    main()

"""The error of the closed-form collapse rate, beside the table of Bradley and Dhakal.

Their Christchurch curve is not listed point by point. The hyperbola here was fitted back to the
first four rows of their table, so only the other rows and the Monte Carlo spread are independent
checks. Their last two rows are about 0.5 and 2 times what true tangents give.
"""

import numpy as np

from sidesway.fragility import Lognormal
from sidesway.hazard import Hyperbolic
from sidesway.risk import closed_form, epistemic_closed_form, epistemic_monte_carlo

HAZARD = Hyperbolic(rate_asy=72.3, im_asy=1.0, alpha=34.8, beta_h=0.3)  # im_asy drops out
RATES = {2: 2.1e-3, 3: 3.5e-4, 4: 1e-4}  # at which their curve has each curvature
CASES = [(curvature, beta) for curvature in RATES for beta in (0.3, 0.5)]
PUBLISHED = {
    "tangent": (1.16, 1.78, 1.28, 2.72, 1.51, 5.49),
    "slope:0.85": (1.01, 1.20, 1.03, 1.47, 1.08, 2.14),
    "slope:0.75": (0.93, 0.96, 0.92, 1.03, 0.88, 1.24),
    "secant:10,1": (0.95, 1.03, 0.967, 1.25, 1.02, 1.86),
    "secant:5,0.2": (0.89, 1.31, 0.99, 2.02, 1.20, 4.09),
    "tangent:0.5": (0.67, 1.34, 0.78, 2.39, 0.99, 5.95),
    "tangent:2": (2.05, 2.54, 2.15, 3.39, 2.38, 5.67),
}


def fragility(curvature: int, beta: float) -> Lognormal:
    """A fragility with its median where their hazard has this curvature."""
    return Lognormal(HAZARD.intensity(RATES[curvature]), beta)


def main() -> None:
    print("| power law | " + " | ".join(f"φ = {c}, β = {b}" for c, b in CASES) + " | furthest |")
    print("|---" * (len(CASES) + 2) + "|")
    for method in (*PUBLISHED, "design", "regression:1", "regression:3.5"):
        ours = np.array([closed_form(HAZARD, fragility(*c), method).error_ratio for c in CASES])
        if theirs := PUBLISHED.get(method):
            cells = [f"{a:.2f} ({b:.2f})" for a, b in zip(ours, theirs, strict=True)]
            furthest = f"{np.abs(ours / theirs - 1).max():.1%}"
        else:
            cells, furthest = [f"{ratio:.2f}" for ratio in ours], ""
        print(f"| `{method}` | {' | '.join(cells)} | {furthest} |")

    curve = fragility(4, 0.3)
    print("\n| spread of ln(rate) by | ours | published |\n|---|---|---|")
    print(f"| Monte Carlo | {epistemic_monte_carlo(HAZARD, curve, 0.4).beta:.3f} | 1.75 |")
    for method in ("tangent", "secant:10,1"):
        k = closed_form(HAZARD, curve, method).power_law.k
        spread = epistemic_closed_form(HAZARD, curve, 0.4, method).beta
        print(f"| closed form, `{method}` | {spread:.3f} with k = {k:.2f} | 1.54 with k = 3.79 |")


if __name__ == "__main__":
    main()

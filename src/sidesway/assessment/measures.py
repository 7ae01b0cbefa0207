"""What the runs say of the intensity measure, of scaling, and of spectral shape."""

from typing import Any

import pandas as pd

from sidesway import fragility
from sidesway.assessment.evidence import Evidence
from sidesway.assessment.headline import rate_of
from sidesway.assessment.p695_pushover import initial_period, static_capacity
from sidesway.errors import InputError
from sidesway.fragility import Empirical, Lognormal, collapse_margin, goodness_of_fit
from sidesway.fragility.efficiency import dispersion_by_measure
from sidesway.records.epsilon import correct_for_epsilon
from sidesway.records.set_scaling import near_field_share


def dispersion_table(evidence: Evidence, capacities: pd.DataFrame) -> pd.DataFrame:
    records = evidence.records.set_index("record").loc[capacities["record"]]
    # In scale factors, so that a measure with periods or damping of its own needs no column.
    lower, upper = (
        capacities[end].to_numpy() / records["im"].to_numpy() for end in ("lower", "upper")
    )
    if evidence.measure != "scale" and not evidence.archetypes:  # whose im is the whole set's
        records = records.assign(**{evidence.measure: records["im"]})
    table = dispersion_by_measure(lower, upper, records.to_dict("records"), "scale")
    return table[table["measure"] != "scale"].reset_index(drop=True)


def empirical_section(evidence: Evidence, capacities: pd.DataFrame) -> dict[str, Any]:
    bounds = capacities["lower"], capacities["upper"]
    test = goodness_of_fit(*bounds, seed=evidence.seed)
    rate = rate_of(evidence.hazard, Empirical(*bounds))
    return {"annual_rate": rate, "ks_distance": test.distance, "ks_p_value": test.p_value}


def epsilon_section(evidence: Evidence) -> dict[str, Any]:
    capacities = fragility.capacities(evidence.runs)
    assert evidence.target_epsilon is not None
    motions = [evidence.motions[name] for name in capacities["record"]]
    bounds = capacities["lower"], capacities["upper"]
    correction = correct_for_epsilon(motions, *bounds, evidence.period, evidence.target_epsilon)
    return {
        "target": evidence.target_epsilon,
        "median": correction.corrected.median,
        "beta": correction.corrected.beta,
        "annual_rate": rate_of(evidence.hazard, correction.corrected),
        "slope": correction.slope,
        "r_squared": correction.r_squared,
    }


def margin_section(evidence: Evidence, curve: Lognormal) -> dict[str, Any]:
    """The FEMA P695 collapse margin. Its ductility is where a fifth of the strength is lost."""
    assert evidence.mce
    if not evidence.pushover:
        raise InputError(
            "The collapse margin takes its ductility from a pushover, and there is none."
        )
    first_period = initial_period(evidence.pushover)
    ductility = static_capacity(evidence.pushover, evidence.period, first_period).ductility
    margin = collapse_margin(
        curve.median,
        evidence.mce,
        evidence.period,
        ductility,
        near_field=near_field_share(evidence.motions.values()),
        selected=evidence.selected,
    )
    return {"ductility": ductility, **margin._asdict()}

import numpy as np
import pandas as pd
import pytest

from sidesway.assessment.mechanisms import mechanism_of, representative, weakest_collapses


@pytest.mark.parametrize(
    ("drifts", "name"),
    [
        ([[0.4]], "Storey 1"),
        ([[0.4, 0.19, 0.02]], "Storey 1"),
        ([[0.3, 0.4, 0.2, 0.01]], "Storeys 1–3"),
        ([[0.3, 0.02, 0.3, 0.4]], "Storeys 3–4"),
        ([[0.1, 0.1, 0.1], [0.02, 0.3, 0.02]], "Storey 2"),
    ],
)
def test_a_mechanism_is_the_unbroken_run_of_storeys_that_sway(drifts, name):
    assert str(mechanism_of(np.array(drifts))) == name


def test_the_collapse_that_is_shown_is_a_typical_one():
    low, high = np.array([[0.4, 0.0]]), np.array([[0.0, 0.4]])
    rows = [
        ("a", 0.5, "survived", "", low),
        ("a", 0.8, "collapsed", "slope", low),
        ("a", 1.0, "collapsed", "energy", high),
        ("a", 4.0, "collapsed", "energy", low),
        ("b", 1.1, "collapsed", "energy", high),
        ("c", 1.2, "collapsed", "energy", high),
        ("d", 1.3, "collapsed", "falling", high),
        ("e", 1.4, "collapsed", "energy", low),
        ("f", 1.5, "collapsed", "energy", low),
    ]
    runs = pd.DataFrame(rows, columns=["record", "im", "outcome", "reason", "peaks"])
    runs["key"] = runs["record"] + runs["im"].astype(str)
    collapses = weakest_collapses(runs)
    assert collapses["im"].tolist() == [1.0, 1.1, 1.2, 1.3, 1.4, 1.5]
    assert representative(collapses, dict(zip(runs["key"], runs["peaks"], strict=True))) == "b1.1"

"""Exports, loaded in the programs that they are for."""

import csv
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support.made_up_capacities import HAZARD
from support.other_programs import run_in
from support.small_studies import write_study

import sidesway
from sidesway.dataset.fragilities import write_fragilities
from sidesway.errors import noting
from sidesway.fragility import Lognormal, write_openquake, write_pelicun
from sidesway.risk import annual_rate

STATES = {"drift_0.5pct": Lognormal(0.5, 0.3), "collapse": Lognormal(1.4, 0.45)}
NAMES = ["steel-frame", "steel-frame-2", "steel frame", "2020", "NA", "Bâtiment #4"]
STRUCTURES = dict.fromkeys(NAMES, STATES)
EXCEEDED = [stats.norm.cdf(np.log(1 / state.median) / state.beta) for state in STATES.values()]

PELICUN = """
import json, sys
import pandas as pd
from pelicun.assessment import Assessment

names = pd.read_csv(sys.argv[1])["ID"].tolist()
study = Assessment({"PrintLog": False, "Seed": 1})
demand = {"SA_1.13-0-1": ["g"] + [1.0] * 2000}
study.demand.load_sample(pd.DataFrame(demand, ["Units", *range(2000)]))
parts = {"Units": "ea", "Location": "0", "Direction": "1", "Theta_0": "1"}
study.stories = 1
study.asset.load_cmp_model({"marginals": pd.DataFrame(parts, names)})
study.asset.generate_cmp_sample()
study.damage.load_model_parameters([sys.argv[1]], set(names))
study.damage.calculate()
shares = study.damage.ds_model.probabilities()
print(json.dumps([[row.iloc[1:].sum(), row.iloc[2]] for _, row in shares.iterrows()]))
"""
OPENQUAKE = """
import json, sys
import numpy as np
from openquake.hazardlib import imt, nrml
from openquake.risklib import read_nrml, scientific

read_nrml.update_validators()
rows = []
for path in sys.argv[1:]:
    model = nrml.to_python(path)
    for (measure, taxonomy), f in model.items():
        curves = f.build(model.limitStates, 20, 1)
        at_one = [float(curve(np.array([1.0]))[0]) for curve in curves]
        rows.append([imt.from_string(measure).string, at_one])
print(json.dumps(rows))
"""
MEASURES = {
    "PGA": ("pga",),
    "SA(1.13)": ("sa", 1.13),
    "Sa_avg3(1.13)": ("sa_avg", 1.13),
    "Sa_avg2(0.5)": ("sa_avg", 0.5, np.linspace(0.1, 1, 10)),
    "AvgSA": ("sa_avg", 1.0, [0.2, 0.5, 1.0, 3.0]),
    "AvgSA(0.7)": ("sa_avg", 0.7, []),
}


def test_pelicun_computes_the_damage_of_every_structure(tmp_path):
    write_pelicun(STRUCTURES, tmp_path / "model.csv", "sa", 1.13)
    shares = run_in("pelicun", PELICUN, tmp_path / "model.csv")
    assert np.array(shares) == approx(np.array([EXCEEDED] * len(NAMES)), abs=0.01)


@pytest.mark.parametrize(("continuous", "error"), [(True, 1e-5), (False, 2e-3)])
def test_openquake_gives_the_same_probabilities(tmp_path, continuous, error):
    paths = [tmp_path / f"{number}.xml" for number in range(len(MEASURES))]
    for path, measure in zip(paths, MEASURES.values(), strict=True):
        write_openquake(STRUCTURES, path, *measure, continuous=continuous)
    rows = run_in("openquake", OPENQUAKE, *paths)
    assert rows == [[name, approx(EXCEEDED, rel=error)] for name in MEASURES for _ in NAMES]


def test_pelicun_ids_are_distinct_words(tmp_path):
    write_pelicun(STRUCTURES, tmp_path / "model.csv", "pga")
    rows = csv.DictReader((tmp_path / "model.csv").read_text("utf-8-sig").splitlines())
    assert [row["ID"] for row in rows][:4] == [
        "steel_frame",
        "steel_frame_2",
        "steel_frame.2",
        "structure_2020",
    ]


@pytest.mark.parametrize("name", MEASURES)
def test_openquake_has_a_name_for_each_measure(tmp_path, name):
    write_openquake(STRUCTURES, tmp_path / "model.xml", *MEASURES[name])
    assert ElementTree.parse(tmp_path / "model.xml").find(".//{*}imls").get("imt") == name


@pytest.mark.filterwarnings("ignore::sidesway.errors.SideswayWarning")
def test_a_study_exports_its_own_averaging_periods(tmp_path):
    study = write_study(tmp_path, '[solver]\nengine = "kernel"\n')
    measure = '"sa_avg"\nPeriods = [0.2, 0.5, 0.9]'
    study.write_text(study.read_text("utf-8").replace('"pga"', measure), "utf-8")
    write_fragilities(sidesway.run(study, out=tmp_path / "out", workers=1), tmp_path)
    model = ElementTree.parse(tmp_path / "fragility-openquake.xml")
    assert model.find(".//{*}imls").get("imt") == "AvgSA"
    assert "0.2, 0.5, 0.9 s" in model.findtext(".//{*}description")


RATES = """
import json, sys
import numpy as np
from openquake.hazardlib import nrml
from openquake.risklib import read_nrml, scientific

read_nrml.update_validators()
model, rows = nrml.to_python(sys.argv[1]), []
levels, rates = np.load(sys.argv[2])
for steps in (1, 4):
    for f in model.values():
        curves = f.build(model.limitStates, 20, steps)
        shares = scientific.classical_damage(curves, levels, -np.expm1(-rates), 1, 1, steps)
        rows.append((-np.log1p(-np.cumsum(shares[::-1])[-2::-1])).tolist())
print(json.dumps(rows))
"""
SPREAD = {
    str(beta): {"slight": Lognormal(0.1, beta / 2), "collapse": Lognormal(1.0, beta)}
    for beta in (0.05, 0.3, 0.4, 0.5, 0.7)
}
EXACT = np.array([[annual_rate(HAZARD, c) for c in own.values()] for own in SPREAD.values()])


def test_openquake_gives_our_rates_with_and_without_steps_per_interval(tmp_path):
    write_openquake(SPREAD, tmp_path / "model.xml", "sa", 1.0)
    levels = np.geomspace(0.01, 10, 150)
    np.save(tmp_path / "hazard.npy", [levels, HAZARD.rate(levels)])
    rates = run_in("openquake", RATES, tmp_path / "model.xml", tmp_path / "hazard.npy")
    print("the largest error:", np.abs(rates / np.r_[EXACT, EXACT] - 1).max())
    assert np.array(rates) == approx(np.r_[EXACT, EXACT], rel=0.03)


def tabulated(path):
    """By taxonomy: the levels, and each state's probabilities."""
    return {
        function.get("id"): (
            np.array(function.findtext("{*}imls").split(), float),
            {p.get("ls"): np.array(p.text.split(), float) for p in function.findall("{*}poes")},
        )
        for function in ElementTree.parse(path).findall(".//{*}fragilityFunction")
    }


def test_the_tables_own_levels_are_fine_enough_for_the_rate(tmp_path):
    write_openquake(SPREAD, tmp_path / "model.xml", "sa", 1.0)
    for (levels, states), exact in zip(
        tabulated(tmp_path / "model.xml").values(), EXACT, strict=True
    ):
        rates = HAZARD.rate(levels)
        found = [np.trapezoid(p, -rates) for p in states.values()]
        assert found == approx(exact, rel=0.01)  # with nothing from beyond the table


def test_every_state_of_every_variant_is_exported_in_order_or_spoken_of(tmp_path):
    with noting(shown=False):
        results = sidesway.assess(
            title="class",
            model={"kind": "sdof", "period": 1.0, "yield_g": 0.15, "stability": 0.08},
            records={"suite": "p695-far-field", "only": ["1", "2", "7", "9"]},
            analysis={"levels": [0.15, 0.2, 0.3, 0.4, 0.6, 0.9, 1.3]},
            collapse={"limit_states": [0.001, 0.03]},
            damage_states=[{"name": "far gone", "threshold": 0.08, "beta": 0.4}],
            vary={"parameters": {"yield_g": [0.12, 0.2, 20.0]}},
            solver={"engine": "kernel"},
            progress=False,
        )
    with noting(shown=False) as said:
        assert not any(write_fragilities(results, tmp_path).values())
    assert 'leave out the state "drift_0.1pct"' in said[0] and "1 of the 3 variants" in said[1]
    structures = tabulated(tmp_path / "fragility-openquake.xml")
    assert list(structures) == ["class", "class-1", "class-2"]
    for _, states in structures.values():
        assert list(states) == ["drift_3pct", "far_gone", "collapse"]
        assert np.diff(list(states.values()), axis=0).max() < 3e-7


def test_the_flattest_fit_has_a_finite_table_and_a_flatter_curve_is_refused(tmp_path):
    write_openquake({"a": {"collapse": Lognormal(1.0, 10.0)}}, file := tmp_path / "a.xml", "pga")
    levels = np.array(ElementTree.parse(file).find(".//{*}imls").text.split(), float)
    assert np.isfinite(levels).all() and (np.diff(levels) > 0).all()
    with pytest.raises(sidesway.InputError, match='"b" has a beta of 184'):
        write_openquake({"b": {"collapse": Lognormal(4e91, 184.0)}}, file, "pga")

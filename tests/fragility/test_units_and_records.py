"""What a collapse table's reader assumes, it checks or says."""

import json
from contextlib import nullcontext

import numpy as np
import pytest
from pytest import approx

from sidesway.errors import InputError, SideswayWarning
from sidesway.fragility import read_collapses

pytestmark = pytest.mark.filterwarnings("error::sidesway.errors.SideswayWarning")

CAPACITIES = {
    ("A", 1): 0.9,
    ("A", 2): 1.7,
    ("B", 1): 1.2,
    ("B", 2): 0.6,
    ("C", 1): 2.2,
    ("C", 2): 1,
}
RUNS = [
    (record, part, im, 0.15 if im >= capacity else 0.04 * im / capacity)
    for (record, part), capacity in CAPACITIES.items()
    for im in (0.25, 0.5, 1, 1.5, 2, 2.5)
    if im < capacity + 0.5
]
DRIFTS = [run[3] for run in RUNS]


def table(header, row):
    return header + "\n" + "".join(",".join(map(str, row(*run))) + "\n" for run in RUNS)


def drifts(title, factor=1):
    return table(f"record,im,{title}", lambda r, p, im, d: (f"{r}{p}", im, d * factor))


@pytest.fixture
def read(tmp_path):
    def call(text, **options):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return read_collapses(tmp_path / "t.csv", **options)

    return call


def median(collapses, limit=0.1):
    return collapses.fit(drift_limit=limit, draws=10).fit.curve.median


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        (drifts("MIDR", 100), {}, "looks like percentages"),
        (drifts("MIDR", 100), {"drift_unit": "percent"}, None),
        (drifts("IDR [%]", 100), {}, None),
        (drifts("max_drift_pct", 100), {}, None),
        ("Storey drifts in percent\n" + drifts("theta_max", 100), {}, None),
    ],
)
def test_drifts_in_percent(read, text, options, warning):
    with pytest.warns(SideswayWarning, match=warning) if warning else nullcontext():
        collapses = read(text, **options)
    assert collapses.data["peak_drift"].tolist() == approx(DRIFTS)
    assert collapses.units["drift"] == "percent"
    assert median(collapses) == median(collapses, 10) == median(read(drifts("MIDR")))


def test_the_huge_drifts_of_collapsed_runs_do_not_make_percentages(read):
    assert read(drifts("drift").replace("0.15\n", "35\n")).units["drift"] == "ratio"


@pytest.mark.parametrize(
    "names", ["drift_X,drift_Z", "IDR_NS,IDR_EW", "X drift,Y drift", "peak_drift,peak_drift_y"]
)
def test_every_column_of_drifts_counts(read, names):
    collapses = read(table(f"record,im,{names}", lambda r, p, im, d: (f"{r}{p}", im, d / 2, d)))
    assert collapses.data["peak_drift"].tolist() == DRIFTS
    assert collapses.columns["drift"] == names.replace(",", ", ")


def test_larger_drifts_that_are_left_out_are_named(read):
    text = table("record,im,drift,drift_of_wing", lambda r, p, im, d: (f"{r}{p}", im, d / 2, d))
    with pytest.warns(SideswayWarning, match='"drift_of_wing" is not used'):
        read(text)
    read(text, drift=["drift"])


@pytest.mark.parametrize(
    ("name", "warning"),
    [("component", None), ("Dir", None), ("building", "pooled"), ("batch", "of its own")],
)
def test_components_and_buildings_are_kept_apart(read, name, warning):
    with pytest.warns(SideswayWarning, match=warning) if warning else nullcontext():
        collapses = read(table(f"record,{name},im,drift", lambda *run: run))
    assert collapses.columns["record"] == f"record, {name}"
    assert median(collapses) == approx(median(read(drifts("drift"))))


def test_one_building_can_be_chosen(read):
    collapses = read(table("record,building,im,drift", lambda *run: run), where={"building": 2})
    assert collapses.data["peak_drift"].tolist() == [run[3] for run in RUNS if run[1] == 2]


def test_two_results_of_one_run_are_refused(read):
    with pytest.raises(InputError, match=r'lines 2 and 5 give "A" two different runs at 0.25'):
        median(read(table("record,im,drift", lambda r, p, im, d: (r, im, d))))


@pytest.mark.parametrize(
    ("title", "values", "options"),
    [
        ("fraction", [0, 0.13, 0.47, 1], {}),
        ("P(collapse)", [0, 0.133, 0.467, 1], {"collapses": "2"}),
        ("Probability of collapse (%)", [0, 13.3, 46.7, 100], {}),
        ("collapses", [0, 2 / 15, 7 / 15, 1], {}),
        ("collapsed", ["0%", "13%", "47%", "100%"], {}),
    ],
)
def test_stripes_as_fractions(read, title, values, options):
    text = f"im,{title}\n" + "".join(f"{im},{v}\n" for im, v in enumerate(values, 1))
    assert read(text, runs=15, **options).data["collapses"].tolist() == [0, 2, 7, 15]
    with pytest.raises(InputError, match="check their number"):
        read(text, runs=10, **options)


def test_the_output_names_its_columns_and_units(cli, tmp_path):
    path = tmp_path / "t.csv"
    text = table("gm,Sa (mg),IDR (%)", lambda r, p, im, d: (f"{r}{p}", 1000 * im, 100 * d))
    path.write_text(text, encoding="utf-8")
    said = cli("fragility", path, "--drift-limit", 0.1).out
    assert "im: Sa (mg); record: gm; drift: IDR (%)" in said
    assert "im: mg; drift: percent" in said
    (tmp_path / "h.csv").write_text("Sa,rate\n0.1,1e-2\n10,1e-8\n", encoding="utf-8")
    asked = ("--hazard", tmp_path / "h.csv", "--fragility", path, "--drift-limit", 0.1, "--json")
    facts = json.loads(cli("risk", *asked).out)
    assert facts["median"] == approx(facts["fragility"]["median"] / 1000)
    exact = 1e-5 * facts["median"] ** -3 * np.exp(4.5 * facts["beta"] ** 2)
    assert facts["annual_rate"] == approx(exact, rel=1e-6)

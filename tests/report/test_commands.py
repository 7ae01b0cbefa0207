import json

import pytest

from sidesway.report import compare


def test_report_writes_the_page_and_the_figures(study, cli, tmp_path):
    results, page = study("one-collapse"), tmp_path / "page.html"
    done = cli("report", results.folder, "--out", page, "--figures", tmp_path, "--format", "png")
    written = [page, *(tmp_path / f"{name}.png" for name in results.figures)]
    assert done.status == 0 and done.out.splitlines() == list(map(str, written))
    assert set(tmp_path.iterdir()) == set(written)


def test_bad_input_is_explained(study, cli, tmp_path):
    folder = study("one-run").folder
    for arguments, said in (
        (["report", tmp_path], "holds no results.h5"),
        (["report", folder, "--format", "doc"], "svg"),
        (["report", folder, "--figures", folder / "runs.csv"], "is a file"),
        (["compare", folder], "two studies or more"),
        (["compare", folder, tmp_path], "holds no results.h5"),
    ):
        done = cli(*arguments)
        assert done.status == 2 and said in done.err


def test_compare_gives_ratios_to_the_first(study, cli, tmp_path):
    studies = [study(name) for name in ("stripes", "e2sa", "3r")]
    page = tmp_path / "both.html"
    done = cli("compare", *(one.folder for one in studies), "--json", "--out", page)
    rates = [one.summary["risk"]["annual_rate"] for one in studies]
    rows = json.loads(done.out)
    assert [row["annual_rate"] for row in rows] == rates
    assert [row["rate_ratio"] for row in rows] == [1, pytest.approx(rates[1] / rates[0]), None]
    assert rows[2]["verdict"] == studies[2].summary["verdict"]
    in_records, in_fits = done.err.splitlines()
    assert in_records == "warning: The studies differ in records." and page.exists()
    assert "only the lower half of the fragility" in in_fits

    lines = cli("compare", *(one.folder for one in studies)).out.splitlines()
    assert len(lines) == 4 and f"{rates[1]:.2e}" in lines[2] and "kernel" in lines[2]


def test_other_measures_get_their_own_figure(study):
    found = compare(study("stripes"), study("scale").folder)
    assert found.figures == ("rates", "fragility", "hazard", "fragility_2")
    assert "medians cannot be compared" in found._repr_html_()


def test_studies_with_one_title_and_no_result_are_compared(study, tmp_path):
    found = compare([study("sequence")] * 2)
    assert found.table["study"].is_unique and not found.differences and not found.figures
    assert found.report(tmp_path / "same.html").exists()

"""Choosing the compiled engine, and OpenSees' audit of it."""

import dataclasses
import json
import re
import shutil
import tomllib
import types

import pytest
from support.record_files import shaking
from support.small_studies import run, stored, stripes, write_study
from support.user_scripts import WHOLE

import sidesway
from sidesway.engines import ENGINES
from sidesway.engines.compiled.engine import CompiledEngine
from sidesway.outcome import Outcome
from sidesway.records import Record
from sidesway.runs.description import Description
from sidesway.runs.job import Job, Settings
from sidesway.runs.result import Summary
from sidesway.study.audit.repeats import _Check
from sidesway.study.execute.progress import Progress, describe
from sidesway.study.prepare.variant import StudyRun

PORTAL = """storeys = [4.0]
bays = [8.0]
masses = [2e5]
columns = ["c"]
beams = ["b"]
damping_modes = [1, 1]
[model.sections.c]
area = 0.1
inertia = 2e-4
yield_moment = 2e5
plastic_rotation = 0.03
post_capping_rotation = 0.05
[model.sections.b]
area = 0.1
inertia = 2e-3
yield_moment = 1e7
plastic_rotation = 0.03
post_capping_rotation = 0.15
"""
IDA = "[analysis]\nfill = 1\n"


def study(folder, engine, tables=IDA, model=PORTAL, records=3):
    tables += f'[solver]\nengine = "{engine}"\n'
    return write_study(folder, tables, model, records, points=150)


def with_wrong_material(monkeypatch, argument, factor, wherever=lambda _: True, seen=True):
    """The compiled engine, with one argument of hinges misread on both sides.

    Unless it is `seen`, the histories of its materials are right, as if an element were at fault.
    """

    def misread(command):
        if command[:2] != ("uniaxialMaterial", "IMKBilin") or not wherever(command):
            return command
        places = (argument + 4, argument + 10)
        return tuple(value * factor if at in places else value for at, value in enumerate(command))

    def wrong(job):
        model = job.setup.description
        model = dataclasses.replace(model, commands=tuple(map(misread, model.commands)))
        return Job(CompiledEngine.setup(model, job.setup.settings), job.stages)

    class Wrong(CompiledEngine):
        def run(self, job, motions):
            return dataclasses.replace(super().run(wrong(job), motions), key=job.key)

        def material_histories(self, job, motions):
            return super().material_histories(wrong(job) if seen else job, motions)

    monkeypatch.setitem(ENGINES, "compiled", Wrong)


POST_CAPPING, STRENGTH = 1, 3


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    return run(study(tmp_path_factory.mktemp("compiled"), "auto"))


def test_auto_takes_the_compiled_engine_and_opensees_confirms_it(compiled, cli):
    summary, audit = compiled.summary, compiled.summary["audit"]
    assert summary["engine"] == "compiled" and set(compiled.runs["engine"]) == {"compiled"}
    assert audit["passed"] and audit["runs"] >= len(audit["checks"]) == 2
    assert {check["outcome"] for check in audit["checks"]} == {"survived", "collapsed"}
    assert audit["materials"]["materials"] >= 2 and audit["materials"]["error"] < 1e-6
    assert all(
        part["checked_at"] for part in (audit["before"], audit["materials"], *audit["checks"])
    )
    assert len(stored(compiled.folder)) == summary["runs"]["total"] + audit["runs"]
    assert "Audit by OpenSees" in (compiled.folder / "report.html").read_text(encoding="utf-8")

    before = stored(compiled.folder)
    again = cli("run", compiled.folder.with_name("study.toml"))
    assert "{" not in again.out
    assert "OpenSees confirms 2 of 2" in again.out and stored(compiled.folder) == before


@pytest.mark.slow
def test_whole_runs_show_what_is_wrong_only_near_collapse_and_not_in_a_material(
    tmp_path, monkeypatch, cli, compiled
):
    with_wrong_material(monkeypatch, POST_CAPPING, 30.0, seen=False)
    ended = cli("run", study(tmp_path, "compiled"), "--workers", 1)
    assert ended.status == 1 and "fails its audit: " in ended.err and "runs are kept" in ended.err
    assert len(stored(tmp_path / "study-results")) > 20
    assert not (tmp_path / "study-results" / "summary.json").exists()

    results = run(study(tmp_path, "auto"))
    assert set(results.runs["engine"]) == {"opensees"} == {results.summary["engine"]}
    assert not results.summary["audit"]["passed"] and results.summary["audit"]["runs"] >= 2
    assert any("OpenSees makes the study instead" in said for said in results.summary["warnings"])
    assert results.fragility.median == pytest.approx(compiled.fragility.median, rel=0.05)


def test_a_material_that_is_a_little_wrong_fails_with_no_whole_run(tmp_path, monkeypatch):
    with_wrong_material(monkeypatch, POST_CAPPING, 1.1)
    audit = run(study(tmp_path, "auto", stripes(2), records=1)).summary["audit"]
    assert audit["passed"] is False and audit["runs"] == 0
    assert re.match(
        r"the force of material \d+ \(IMKBilin in MinMax\) in element \d+, under r0",
        audit["reason"],
    )


@pytest.mark.slow
def test_a_material_that_is_wrong_in_one_variant_of_200_fails(tmp_path, monkeypatch):
    moments = [2e5 + 100.0 * number for number in range(200)]
    varied = f"[analysis]\nlevels = [2.5]\n[vary.parameters]\nsections.c.yield_moment = {moments}\n"
    tables = tomllib.loads(study(tmp_path, "compiled", varied, records=1).read_text("utf-8"))
    monkeypatch.chdir(tmp_path)
    with_wrong_material(monkeypatch, POST_CAPPING, 1.1, lambda command: moments[136] in command)
    with pytest.raises(
        sidesway.SideswayError, match=r"\(IMKBilin in MinMax\) in element \d+ of variant 137,"
    ):
        sidesway.assess(**tables)


def test_a_shake_has_its_materials_checked_when_it_goes_further_than_before(monkeypatch):
    with_wrong_material(monkeypatch, POST_CAPPING, 1.1)
    model, record = sidesway.Model(**tomllib.loads(f"[model]\n{PORTAL}")["model"]), shaking(0, 150)
    gentle = model.shake(Record("r", 0.02, record), 0.1)
    assert gentle.engine == "compiled" and gentle.audit["materials"]["error"] < 1e-6
    with pytest.warns(sidesway.SideswayWarning, match="OpenSees makes the study instead"):
        strong = model.shake(Record("r", 0.02, record), 3.0)
    assert strong.engine == "opensees" and not strong.audit["passed"]


def test_it_repeats_the_highest_survival_and_the_lowest_collapse(tmp_path):
    results = run(study(tmp_path, "auto", stripes(12), records=4))
    stood, fell = results.summary["audit"]["checks"]
    runs = results.runs
    tops = runs[runs["outcome"] == "survived"].groupby("record").tail(1)
    assert stood["peak_drift"] == tops["peak_drift"].max()
    assert fell["im"] == runs[runs["outcome"] == "collapsed"]["im"].min()


def test_more_runs_earn_more_checks_and_audit_runs_asks_for_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def checks(levels, **solver):
        tables = tomllib.loads(study(tmp_path, "auto", stripes(levels)).read_text("utf-8"))
        audit = sidesway.assess(**tables | {"solver": solver}).summary["audit"]
        return [check["carried_over"] for check in audit["checks"]]

    assert checks(4) == [False, False]
    assert checks(4, audit_runs=5) == [False] * 5
    many = checks(140)
    assert 2 < len(many) <= 3 * 140 * CompiledEngine.step_cost and any(many)


def test_an_interrupted_audit_leaves_a_marked_result_and_a_resume_finishes_it(
    tmp_path, monkeypatch, cli
):
    def interrupt(*_):
        raise KeyboardInterrupt

    file, folder = study(tmp_path, "compiled", stripes(3)), tmp_path / "study-results"
    with monkeypatch.context() as patch:
        patch.setattr("sidesway.study.audit.study.repeats", interrupt)
        ended = cli("run", file)
        patch.chdir(tmp_path)
        with pytest.raises(KeyboardInterrupt) as caught:
            sidesway.assess(**tomllib.loads(file.read_text("utf-8")))
    assert ended.status == 1 and "not yet audited" in ended.out
    assert "not yet audited" in (folder / "report.html").read_text(encoding="utf-8")
    early, before = sidesway.Results(folder), stored(folder)
    assert (
        early.summary["audit"]["passed"] is caught.value.results.summary["audit"]["passed"] is None
    )
    shutil.copytree(folder, tmp_path / "copy")

    resumed = run(file)
    assert resumed.summary["audit"]["passed"] and before.items() <= stored(folder).items()
    assert resumed.summary["fragility"] == early.summary["fragility"]

    with_wrong_material(monkeypatch, POST_CAPPING, 1.1)
    assert cli("run", file, "--out", tmp_path / "copy").status == 1
    assert stored(tmp_path / "copy") == before
    assert not {"results.h5", "summary.json"} & {
        each.name for each in (tmp_path / "copy").iterdir()
    }


def test_the_audit_shows_its_progress(tmp_path, monkeypatch):
    said = []
    monkeypatch.setattr(Progress, "_show", lambda self, *_: said.append(describe(self._state)))
    run(study(tmp_path, "auto", stripes(3)))
    assert any("audit: 1 of 1 checks of materials" in line for line in said)
    assert "runs repeated in OpenSees" in said[-1] and "left" not in said[-1]


def test_a_wrong_strength_fails_before_any_run(tmp_path, monkeypatch):
    with_wrong_material(monkeypatch, STRENGTH, 0.5)
    with pytest.raises(sidesway.SideswayError, match="before the runs: its peak drift in a trial"):
        sidesway.check(study(tmp_path, "compiled"))
    with pytest.warns(sidesway.SideswayWarning, match="OpenSees makes the study instead"):
        assert sidesway.check(study(tmp_path, "auto"))["engine"] == "opensees"


def test_a_command_that_it_lacks_is_named(tmp_path, cli):
    file = study(tmp_path, "auto", model='script = "model.py"\nfloors = [1, 2]\n')
    source = WHOLE.replace(
        '"Steel01", 1, 6e4, 2e7, 0.02',
        '"Concrete07", 1, -6e4, -6e-3, 2e7, 6e4, 6e-3, 9.0, 9.0, 2.0',
    )
    file.with_name("model.py").write_text(source, encoding="utf-8")
    checked = json.loads(cli("check", file, "--json").out)
    assert checked["engine"] == "opensees" and "Concrete07" in checked["engine_reason"]
    file.write_text(file.read_text("utf-8").replace('"auto"', '"compiled"'), encoding="utf-8")
    ended = cli("run", file)
    assert ended.status == 2 and "Concrete07" in ended.err


def test_a_run_that_it_cannot_solve_goes_to_opensees(tmp_path, monkeypatch):
    class GivesUp(CompiledEngine):
        def run(self, job, motions):
            result = super().run(job, motions)
            if motions[0].name != "r1":
                return result
            failed = result.summary._replace(outcome=Outcome.UNRESOLVED.value, reason="solver")
            return dataclasses.replace(result, summary=failed)

    monkeypatch.setitem(ENGINES, "compiled", GivesUp)
    results = run(study(tmp_path, "compiled", stripes(1)))
    assert results.runs["engine"].tolist() == ["compiled", "opensees", "compiled"]
    assert results.summary["runs"]["unresolved"] == 0
    assert results.summary["audit"]["handed_over"] == 1


def test_the_compiled_model_tells_an_ida_in_opensees_where_to_start(tmp_path, compiled):
    results = run(study(tmp_path, "opensees", "[analysis]\nfill = 0\n"))
    assert set(results.runs["engine"]) == {"opensees"} and "audit" not in results.summary
    assert len(results.runs) <= 2.7 * 3
    capacities = results.table("capacities")
    assert (capacities["upper"] <= 1.05 * capacities["lower"]).all()
    assert results.fragility.median == pytest.approx(compiled.fragility.median, rel=0.05)


def ran(outcome, drift):
    return Summary(outcome, peak_drift=drift)


FELL, STUCK = ran("collapsed", 0.2), ran("unresolved", 0.05)


@pytest.mark.parametrize(
    ("own", "opensees", "agrees", "attempts"),
    [
        # A brittle model, whose last survival has a small drift.
        (ran("survived", 0.03), lambda f: FELL if f >= 1 else ran("survived", 0.02), True, 2),
        (ran("survived", 0.03), lambda f: ran("survived", 0.022 * f**9), True, 2),
        (ran("survived", 0.03), lambda f: ran("survived", 0.027 * f), False, 3),
        (ran("survived", 0.03), lambda f: FELL, False, 3),
        (ran("survived", 0.08), lambda f: ran("survived", 0.05), True, 1),
        (FELL, lambda f: FELL if f > 1 else ran("survived", 0.08), True, 2),
        (FELL, lambda f: ran("survived", 0.08), False, 3),
        (FELL, lambda f: STUCK, None, 1),
    ],
)
def test_a_run_agrees_within_one_tolerance_and_an_undecided_one_is_not_tried_again(
    own, opensees, agrees, attempts
):
    model = Description((), (1, 2), (1.0,))
    variant = types.SimpleNamespace(setup=CompiledEngine.setup(model, Settings(recipe="fast")))
    check = _Check(StudyRun(variant, None, ""), own, 0.05)
    while attempt := check.next_attempt():
        check.answers.append((attempt[1], opensees(attempt[1])))
    assert (check.agrees, len(check.answers)) == (agrees, attempts)


def test_a_disagreement_counts_neither_way_if_the_careful_recipe_decides_nothing():
    model = Description((), (1, 2), (1.0,))
    variant = types.SimpleNamespace(setup=CompiledEngine.setup(model, Settings(recipe="fast")))
    check = _Check(StudyRun(variant, None, ""), ran("survived", 0.036), 0.05)
    for answer in (ran("survived", 0.031), ran("survived", 0.034), STUCK):
        check.answers.append((check.next_attempt()[1], answer))
    assert check.agrees is None and check.next_attempt() is None

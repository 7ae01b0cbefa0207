"""Turning a study's runs into its stored results."""

import dataclasses
import hashlib
from collections.abc import Sequence
from typing import Any

from sidesway.assessment import Evidence, assess
from sidesway.capture.spring_lists import spring_lists
from sidesway.hazard.measure import OF_A_PERIOD, Measure
from sidesway.methods.catalogue import METHODS
from sidesway.runs.description import content_hash
from sidesway.store.store import Store
from sidesway.store.study import write_study
from sidesway.study.conflicts import is_changed
from sidesway.study.loop import Run
from sidesway.study.mechanism import animation_documents
from sidesway.study.rows import parameter_table, record_table, run_table
from sidesway.study.setup import StudySetup
from sidesway.summary import AuditSummary, StudySummary
from sidesway.versions import versions


def write_results(
    setup: StudySetup,
    store: Store,
    runs: Sequence[Run],
    conclusions: list[Any],
    warned: list[str],
    audit: AuditSummary | None,
) -> bool:
    """Write results.h5, unless it already says all this. Gives whether it did."""
    inputs = _inputs(setup)
    keys = hashlib.sha256("".join(run.key for run in runs).encode()).hexdigest()
    described = [(name, dict(m.horizontal[0].properties)) for name, m in setup.motions.items()]
    digest = content_hash(inputs, keys, described, setup.bundle and setup.bundle.digest)
    if store.is_finished(digest):
        return False

    study, proxy = setup.study, setup.proxy.describe()
    evidence = gather_evidence(setup, store, runs, conclusions)
    assessed, tables = assess(evidence)
    if "variants" in tables:
        own = tables["variants"]
        limits = {each.number: each.setup.settings.drift_limit for each in setup.variants}
        own["rule"] = ["drift" if limits[n] else study.collapse.rule for n in own["variant"]]
        tables["variants"] = parameter_table(
            setup, evidence.runs.columns[: -len(setup.variants[0].parameters)].union(own.columns)
        ).merge(own, on="variant")
    measure = study.intensity
    summary: StudySummary = {
        "title": study.title,
        "method": study.analysis.method,
        "engine": setup.engine.name,
        "period": setup.inspection.period,
        "intensity": {
            "measure": measure.measure,
            "period": setup.period if measure.measure in OF_A_PERIOD else None,
            "damping": measure.damping,
            "label": setup.intensity_label,
            "unit": Measure(measure.measure).unit,
        },
        "hazard": setup.hazard.label if setup.hazard else None,
        "collapse": {
            "rule": evidence.rule,
            "drift_limit": evidence.drift_limit,
            "slope": evidence.slope,
            "max_drift": setup.variants[0].setup.settings.max_drift,
            "limits": [limit._asdict() for limit in setup.nominal.setup.settings.limits or ()],
        },
        **assessed,
        "warnings": warned,
    }
    if audit:
        summary["audit"] = audit
    if setup.matches:
        summary["selection"] = setup.matches
    documents: dict[str, Any] = {
        "summary": summary,
        "inputs": inputs,
        "model": dataclasses.asdict(setup.inspection)
        | {"proxy": proxy, "springs": spring_lists(study.model)},
    }
    if staged := [run for run in runs if run.request.then]:  # `runs` has only the stages reached
        documents["sequences"] = {
            key: [(name, im / variant.recorded[name]) for name, im in request.then]
            for variant, request, key in staged
        }
    documents |= animation_documents(setup, store, runs, evidence.runs)
    tables |= {"runs": evidence.runs, "records": evidence.records}
    motions, bundle = setup.motions.values(), setup.bundle
    store.finish(digest, lambda group: write_study(group, documents, tables, motions, bundle))
    return True


def _inputs(setup: StudySetup) -> dict[str, Any]:
    study = setup.study
    return {
        "file": study.path.name,
        "text": study.text,
        "model": study.model.model_dump(mode="json"),
        "description": setup.nominal.setup.description.digest,
        "settings": dataclasses.asdict(setup.nominal.setup.settings),
        "parameters": list(study.vary.parameters) if study.vary else [],
        "variants": [
            {
                "parameters": variant.parameters,
                "drift_limit": variant.setup.settings.drift_limit,
                "max_drift": variant.setup.settings.max_drift,
                "recipe": variant.setup.settings.recipe,
                "description": variant.setup.description.digest,
            }
            for variant in (setup.variants if study.vary else ())
        ],
        "hazard": setup.hazard and setup.hazard.describe(),
        **{name: getattr(study, name).model_dump() for name in ("analysis", "risk", "proxy")},
        "versions": versions(),
    }


def gather_evidence(
    setup: StudySetup, store: Store, runs: Sequence[Run], conclusions: list[Any]
) -> Evidence:
    study, collapse, risk = setup.study, setup.study.collapse, setup.study.risk
    by_drift = all(variant.setup.settings.drift_limit for variant in setup.variants)
    return Evidence(
        method=METHODS[study.analysis.method],
        runs=run_table(setup, runs, store),
        records=record_table(setup),
        motions=setup.motions,
        hazard=setup.hazard,
        measure=study.intensity.measure,
        period=setup.period,
        rule="drift" if by_drift and collapse.rule == "energy" else collapse.rule,
        drift_limit=collapse.drift_limit,
        slope=collapse.slope,
        compare_rules=is_changed(collapse, "drift_limit") or is_changed(collapse, "slope"),
        limit_states=collapse.limit_states,
        pushover=setup.proxy.pushover,
        selected=bool(setup.matches),
        archetypes=setup.archetypes,
        conclusion=conclusions[0] if conclusions else None,
        variants={
            variant.number: (variant.hazard, variant.period)
            for variant in setup.variants
            if study.vary
        },
        **dict(risk),
    )

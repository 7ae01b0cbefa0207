"""Tables that do not go together, and keys that would do nothing. Both are refused."""

from collections.abc import Iterator

from sidesway.engines import ENGINES
from sidesway.methods.catalogue import METHODS, Stripes
from sidesway.models import Script, Sdof
from sidesway.schema import Table
from sidesway.study.definition import Study
from sidesway.study.p695_conflicts import p695_conflict


def conflict(study: Study) -> str:
    """The first fault, or nothing."""
    if mismatch := p695_conflict(study) or _mismatch(study):
        return mismatch
    for table, keys, cause in _idle_keys(study):
        if changed := [key for key in keys.split() if is_changed(getattr(study, table), key)]:
            return f"[{table}] {changed[0]} would do nothing, since {cause}. Remove it."
    return ""


def is_changed(table: Table, key: str) -> bool:
    """A key that only repeats its default asks for nothing."""
    return bool(getattr(table, key) != type(table).model_fields[key].default)


def _mismatch(study: Study) -> str:
    method, traits = study.analysis.method, METHODS[study.analysis.method]
    measure = study.intensity.measure
    if traits.needs_hazard and not study.hazard:
        return f'method = "{method}" places its runs by the hazard. Add a [hazard] table.'
    unplaced = isinstance(study.analysis, Stripes) and not study.analysis.levels
    if unplaced and (study.records.suite or study.selection):
        return "[analysis] levels is required, unless a list of record files gives the stripes."
    if study.collapse.rule == "slope" and not traits.traces_curves:
        return 'rule = "slope" reads an IDA curve. Set method = "ida", or choose another rule.'
    if study.records.components > 1 and not isinstance(study.model, Script):
        return "[records] components above 1 need a 3D script as the model. Remove the key."
    if study.vary and traits.needs_hazard:
        return f'[vary] goes with ida, stripes, cloud and sequence, not with method = "{method}".'
    predicted = study.selection or (study.hazard and study.hazard.scenarios)
    if (predicted or study.risk.target_epsilon is not None) and study.intensity.damping != 0.05:
        return "ground-motion models are for 5% damping. Remove damping under [intensity]."
    if study.risk.target_epsilon is not None and not (measure == "sa" and traits.traces_curves):
        return '[risk] target_epsilon needs measure = "sa" and method = "ida".'
    if study.risk.mce and (measure != "sa" or study.intensity.damping != 0.05):
        return (
            "[risk] mce gives the margin of FEMA P695, which is in Sa at 5% damping. "
            'Set [intensity] measure = "sa" with that damping, or remove mce.'
        )
    if _periods_differ(study) and (study.risk.mce or study.risk.target_epsilon is not None):
        return "[risk] mce and target_epsilon need one period for all. Set [intensity] period."
    if measure == "scale" and (study.selection or traits.as_recorded):
        what = "[selection]" if study.selection else "a cloud"
        return f'{what} needs a measure of the shaking. Set [intensity] measure = "sa".'
    return ""


def _periods_differ(study: Study) -> bool:
    varied = study.vary and "period" in study.vary.parameters
    return bool(varied and isinstance(study.model, Sdof) and not study.intensity.period)


def _idle_keys(study: Study) -> Iterator[tuple[str, str, str]]:
    """A table, those of its keys that cannot act in this study, and why."""
    analysis, traits = study.analysis, METHODS[study.analysis.method]
    method, engine = f'method = "{analysis.method}"', ENGINES.get(study.solver.engine)
    if traits.no_fragility:
        yield "risk", "confidence beta_u mce", f"{method} fits no fragility"
        yield "collapse", "limit_states", f"{method} fits no fragility"
        if engine and not engine.audited:
            yield "risk", "seed", f"{method} draws nothing at random"
    if not traits.gives_verdict and (traits.no_fragility or not study.hazard):
        cause = f"{method} gives no annual rate" if study.hazard else "there is no [hazard] table"
        yield "risk", "target_rate beta_u", cause
    if not traits.fits_drifts:
        yield "collapse", "limit_states", f"{method} places its runs for collapse alone"
    if not traits.traces_curves:
        yield "collapse", "slope", f"{method} traces no IDA curve"
    elif study.collapse.rule != "slope" and not analysis.has_elastic_runs:
        yield "collapse", "slope", "fill = 0 leaves no elastic run to take the first slope from"
    if study.collapse.rule == "drift":
        yield "collapse", "max_drift", 'under rule = "drift" a run ends at drift_limit'
    if not analysis.uses_proxy:
        yield "proxy", "hysteresis deterioration strength", "no proxy places this study's runs"
    if analysis.stages > 1 and study.solver.stop_early:
        yield "solver", "stop_early", "a sequence is always run to its end"
    if engine and not engine.audited:  # an audited engine has OpenSees make some of its runs
        yield "solver", " ".join(sorted(engine.ignores)), f'engine = "{engine.name}" has no choice'
        yield "solver", "audit_runs", f'engine = "{engine.name}" is not audited'
        if not engine.is_reference:
            yield "solver", "time_limit memory_limit", f'engine = "{engine.name}" starts no process'
    if not study.output.histories:
        yield "output", "rate", "no histories are kept"
    if isinstance(study.model, Script) and not _has_rayleigh(study, study.model):
        yield "model", "damping_modes", "the study sets no Rayleigh damping"


def _has_rayleigh(study: Study, model: Script) -> bool:
    varied = study.vary and {"damping", "damping_model"} & study.vary.parameters.keys()
    return bool(varied or (model.damping is not None and model.damping_model == "rayleigh"))

"""What [p695] asks of a study's other tables."""

from sidesway.methods.catalogue import METHODS
from sidesway.models import Sdof
from sidesway.study.definition import Study


def p695_conflict(study: Study) -> str:
    """The first key of another table that does not go with [p695]."""
    if not (table := study.p695):
        return ""
    method, intensity = METHODS[study.analysis.method], study.intensity
    stripes = method.shares_levels and not method.needs_hazard
    if not (method.traces_curves or stripes) or getattr(study.analysis, "sets", None):
        return '[p695] scales all records as one set. Use method = "ida", or levels without sets.'
    if intensity.measure != "sa" or intensity.period or intensity.damping != 0.05:
        return (
            "[p695] scales by Sa at the code period and 5% damping. Remove measure, period and "
            "damping under [intensity]; the code period goes under [p695]."
        )
    if study.selection or study.risk.target_epsilon is not None:
        other = "[selection]" if study.selection else "[risk] target_epsilon"
        return f"[p695] and {other} would each correct for spectral shape. Remove one."
    if study.risk.mce:
        return "[p695] gives the collapse margin. Remove mce under [risk], or move it to [p695]."
    if not (table.system or table.period or isinstance(study.model, Sdof)):
        return '[p695] needs the code period. Add system = "steel-moment-frame", or period in s.'
    if study.records.suite and table.record_set:
        return "[p695] record_set describes files, and a suite has its own. Remove the key."
    if not (study.records.suite or table.record_set):
        return (
            "[p695] has shape factors for its own two sets of records. Say which your files stand "
            'for, with record_set = "far-field" or "near-field".'
        )
    return ""

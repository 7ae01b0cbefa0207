"""Describing a model, finding its faults, and choosing its solver by a short trial."""

import dataclasses
import statistics
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from sidesway.engines.opensees.dynamic_properties import DynamicProperties
from sidesway.engines.opensees.false_steps import not_restored
from sidesway.engines.opensees.floor_checks import floor_faults
from sidesway.engines.opensees.levels import Levels
from sidesway.engines.opensees.library import ops
from sidesway.engines.opensees.reading import reading, views
from sidesway.engines.opensees.structure import Structure
from sidesway.errors import InputError
from sidesway.models.spring import NEAREST_RULE
from sidesway.outcome import Outcome
from sidesway.records.record import Motion, Record
from sidesway.runs.commands import ModelCommands
from sidesway.runs.description import Description
from sidesway.runs.inspection import Inspection
from sidesway.runs.job import Recipe, Settings
from sidesway.runs.result import Summary
from sidesway.runs.rules import MOSTLY
from sidesway.units import METRES, G

_SUCCESSORS = {
    f"{old}{suffix}": new
    for old, new in (
        ("Bilin", "IMKBilin"),
        ("ModIMKPeakOriented", "IMKPeakOriented"),
        ("ModIMKPinching", "IMKPinching"),
    )
    for suffix in ("", "02")
}
TRIAL = Settings(stop_early=False, drift_limit=0.05, histories=())
CLOSED = 0.01  # the largest energy residual of a balance that closes
_AGREEMENT = 0.005  # on peak drift, between a recipe and the careful one


def describe(structure: Structure, dynamics: DynamicProperties) -> Inspection:
    layout, terms, commands = dynamics.layout, dynamics.terms, structure.commands
    up = structure.vertical
    weight = dynamics.mass * structure.g
    carried = 0.0 - float(terms.loads[layout.along(up) & ~layout.grounded].sum()) if up else 0.0
    bent = any(commands.geometry(tag) != "Linear" for tag in terms.elements)
    stand_in = any(commands.role(tag) == "gravity" for tag in terms.elements)
    shapes = dynamics.modes.shapes[:, dynamics.floors[0]]
    largest = np.take_along_axis(shapes, np.abs(shapes).argmax(axis=1)[:, None], axis=1)
    seen = views(structure.description, terms.degrading, len(dynamics.firsts))
    rule, deterioration = hinge_rule(commands, terms.degrading)
    levels = Levels(layout, dynamics.masses, structure.directions[0], up)
    inspection = Inspection(
        period=dynamics.period,
        periods=dynamics.periods.tolist(),
        mass_shares=dynamics.shares.tolist(),
        damping=dynamics.damping.tolist(),
        shapes=(shapes / np.where(largest == 0, 1.0, largest)).tolist(),
        first_mode=dynamics.first,
        heights=(structure.heights / structure.metre).tolist(),
        mass=dynamics.mass,
        weight_ratio=carried / weight,
        directions=len(structure.directions),
        has_vertical=bool(up and dynamics.masses[layout.along(up)].any()),
        gravity_effects=stand_in or (bent and carried > 0),
        members=seen[0]["members"],
        hinges=seen[0]["hinges"],
        degrading=terms.degrading,
        hysteresis=rule,
        deterioration=deterioration,
        step_limit=dynamics.step_limit,
        first_periods=[float(dynamics.periods[mode]) for mode in dynamics.firsts],
        views=seen,
        reading=reading(structure.description, levels, len(dynamics.firsts)),
    )
    faults = _faults(structure, inspection)
    if structure.description.origin.scripted:
        _refuse_lateral_loads(structure, dynamics)
        faults += floor_faults(structure, dynamics, levels) + _solver_faults(structure, dynamics)
    return dataclasses.replace(inspection, warnings=faults)


def hinge_rule(commands: ModelCommands, degrading: Sequence[int]) -> tuple[str, float | None]:
    """The commonest hinge's rule, and the median Λ of the IMK hinges."""
    springs = [spring for tag in degrading for spring in commands.springs(tag)]
    kinds = Counter(spring[0] for spring in springs)
    concrete = any(str(given[0]).startswith("Concrete") for given in commands.materials.values())
    fibre = "imk-peak-oriented" if concrete else "imk-bilinear"
    rule = NEAREST_RULE.get(kinds.most_common(1)[0][0], "imk-peak-oriented") if kinds else fibre
    capacities = [spring[15] for spring in springs if spring[0].startswith("IMK") and spring[15]]
    median = statistics.median(capacities) if capacities else np.inf
    return rule, float(median) if median < 1e3 else None


def _loaded_at(structure: Structure) -> str:
    return structure.description.origin.loaded_at or "the script"


def _refuse_lateral_loads(structure: Structure, dynamics: DynamicProperties) -> None:
    layout = dynamics.layout
    for axis in structure.directions:
        pushed = dynamics.terms.loads[layout.along(axis) & ~layout.grounded].sum()
        if (share := abs(pushed) / (dynamics.mass * structure.g)) > 0.02:
            raise InputError(
                f"{_loaded_at(structure)}: a lateral load of {share:.0%} of the "
                f"weight stays on the model along axis {axis}. Leave only gravity loads on it, "
                "and check [model] direction and length_unit."
            )


def _solver_faults(structure: Structure, dynamics: DynamicProperties) -> list[str]:
    """Where OpenSees does not do what the script means."""
    commands, axis, faults = structure.commands, structure.directions[0], []
    if (
        excess := dynamics.inertia[axis][dynamics.layout.along(axis)].sum() / dynamics.mass - 1
    ) > 0.005:
        faults.append(
            f"OpenSees shakes this model {excess:.1%} too hard, here as in a script of your own: "
            "it applies the ground's acceleration twice to the -mass of an elasticBeamColumn. "
            "Put that mass on the nodes."
        )
    if any(
        "Corot" in given[0]
        and "-jntOffset" in given
        and any(given[given.index("-jntOffset") + 1 :])
        for given in commands.transformations.values()
    ):
        faults.append(
            "OpenSees has a wrong tangent stiffness for a Corotational transformation with "
            "-jntOffset, so the periods, and any damping that is built on them, may be off. "
            "Use PDelta, or stiff elements in place of the offsets."
        )
    transformed = structure.description.origin.handler == "Transformation"
    if commands.chained() and transformed:
        faults.append(
            "A constrained node is constrained again or retained for another, which the script's "
            'constraints("Transformation") cannot handle. The runs use a penalty, but the '
            'script\'s own gravity and modes may be wrong: give it constraints("Auto").'
        )
    elif commands.needs_penalty() and transformed and not structure.description.damping:
        faults.append(
            'Modal damping fails on rigid floors and joints under constraints("Transformation"). '
            "The runs use a penalty, and so will differ from a run of your own with that handler."
        )
    return faults


def _faults(structure: Structure, inspection: Inspection) -> list[str]:
    description, faults = structure.description, list[str]()
    if description.oscillator:
        return faults
    ratio, storey = inspection.weight_ratio, statistics.median(inspection.heights)
    if description.origin.scripted:
        _refuse_wrong_unit(description, ratio, storey)
    if ratio and not 0.7 < ratio < 1.5:
        cause = "Is a mass given as a weight, or a leaning column left out?"
        faults.append(
            f"The gravity load is {ratio:.3g} times the weight of the mass; near 1 is usual. "
            + (cause if 0 < ratio < 1 else "Check the units and signs of masses and loads.")
            + _other_unit(description, ratio, storey)
        )
    if not 0.2 < storey < 50:
        faults.append(f"The storeys are {storey:.3g} m tall. Check the unit of length.")
    if not 0.03 < inspection.period < 15:
        faults.append(
            f"The first period is {inspection.period:.3g} s. Check the units of the masses."
        )
    damping = inspection.damping[inspection.first_mode]
    dampers = any(structure.commands.role(tag) == "damper" for tag in ops.getEleTags())
    if own := [tag for tag in ops.getEleTags() if structure.commands.has_own_damping(tag)]:
        faults.append(
            f"Element {own[0]}{f' and {len(own) - 1} more' * (len(own) > 1)}: -damp or -dampMats "
            "gives damping that the ratios of the modes leave out."
            + " [model] damping comes on top of it."
            * bool(description.damping)
        )
    elif damping < 1e-4 and not dampers and description.origin.scripted:
        faults.append("The model has no Rayleigh or modal damping. Set [model] damping = 0.02.")
    if damping > 0.2:
        faults.append(f"The first mode has {damping:.0%} damping. Check the Rayleigh factors.")
    if not inspection.degrading:
        faults.append("Every element is elastic, so the model cannot yield or deteriorate.")
    return faults


def _other_unit(description: Description, ratio: float, storey: float) -> str:
    own = METRES[description.length_unit]
    fitting = [
        unit
        for unit, metres in METRES.items()
        if 0.7 < ratio * metres / own < 1.5 and 2.2 < storey * metres / own < 20
    ]
    if not fitting or not description.origin.scripted:
        return ""
    return (
        f' Or length_unit = "{description.length_unit}" is wrong, and with it the strength of '
        f'every record: with "{fitting[0]}" the ratio is {ratio * METRES[fitting[0]] / own:.3g}.'
    )


def _refuse_wrong_unit(description: Description, ratio: float, storey: float) -> None:
    """Weights and heights that are both absurd, and both sensible in another unit."""
    for unit, metres in METRES.items():
        factor = metres / METRES[description.length_unit]
        weighs = ratio == 0 or 0.1 < ratio * factor < 2
        absurd = (not 1 < storey < 12 and weighs) or 0.7 < ratio * factor < 1.5
        if absurd and not 2.4 < storey < 7 and 2.4 < storey * factor < 7 and not 0.7 < ratio < 1.5:
            raise InputError(
                f'with length_unit = "{description.length_unit}", the storeys are '
                f"{storey:.3g} m tall and the gravity load is {ratio:.3g} times the weight of "
                f'the mass. The script\'s units look like length_unit = "{unit}": set that under '
                "[model]."
            )


def trial_motion(inspection: Inspection) -> Motion:
    """Three cycles at T1 with a higher mode on top, enough to take a frame well past yield."""
    period, dt = inspection.period, inspection.step_limit
    time = np.arange(0.0, 3 * period, dt)
    phase = 2 * np.pi * time / period
    wave = np.sin(phase / 6) ** 2 * (np.sin(phase) + 0.7 * np.sin(3.1 * phase))
    peak = 0.004 * sum(inspection.heights) * (2 * np.pi / period) ** 2 / G
    waves = (peak * wave, 0.5 * peak * wave[::-1])[: inspection.directions]
    return Motion("trial", tuple(Record("trial", dt, wave) for wave in waves))


def choose_recipe(run: Callable[[Recipe], Summary], careful: Summary) -> tuple[Recipe, Summary]:
    """The first recipe that matches the careful one. No clock decides, so the choice repeats."""
    for recipe in ("fast", "general") if Outcome(careful.outcome).decided else ():
        tried = run(recipe)
        if (
            _matches(tried, careful)
            and tried.rescued_steps <= careful.rescued_steps + 0.05 * tried.steps
        ):
            return recipe, tried
    return "careful", careful


def _matches(tried: Summary, exact: Summary) -> bool:
    return (
        tried.outcome == exact.outcome
        and abs(tried.peak_drift / exact.peak_drift - 1) < _AGREEMENT
        and abs(tried.peak_acceleration / exact.peak_acceleration - 1) < 10 * _AGREEMENT
        and tried.energy_residual < exact.energy_residual + CLOSED / 5
    )


def confirming_recipe(
    run: Callable[[Recipe], Summary], expected: Summary
) -> tuple[Recipe, Summary] | None:
    """As `choose_recipe`, but another engine's run spares the careful one where it can.

    None if even the careful one does not reach that run's drift at the same step.
    """

    def confirms(tried: Summary) -> bool:
        alike = (tried.outcome, tried.steps) == (expected.outcome, expected.steps)
        close = abs(tried.peak_drift / expected.peak_drift - 1) < _AGREEMENT
        return alike and close and is_sound(tried)

    for recipe in ("fast", "general"):
        if confirms(tried := run(recipe)) and _matches(tried, expected):
            return recipe, tried
    # Each engine cuts a hard step in its own way, which shows in the accelerations.
    return choose_recipe(run, careful) if confirms(careful := run("careful")) else None


def is_sound(run: Summary) -> bool:
    """Whether a trial gives no cause for a warning."""
    return (
        Outcome(run.outcome).decided and run.energy_residual <= CLOSED and not mostly_rescued(run)
    )


def mostly_rescued(run: Summary) -> bool:
    return run.rescued_steps > MOSTLY * run.steps


def rescues(dynamics: DynamicProperties, run: Summary, failed: int) -> str:
    """Why the steps that failed put this run in doubt, if they do."""
    commands = dynamics.terms.commands
    if mostly_rescued(run):
        springs = (spring for tag in dynamics.terms.degrading for spring in commands.springs(tag))
        kinds = {spring[0] for spring in springs} or {
            each[0] for each in commands.materials.values()
        }
        kinds -= {"Elastic"}
        if old := sorted(kinds & _SUCCESSORS.keys()):
            cause = (
                f"the likely cause is the material {old[0]}, which {_SUCCESSORS[old[0]]} replaces"
            )
        else:
            cause = f"the materials that can yield are {', '.join(sorted(kinds)) or 'none'}"
        return (
            f"{run.rescued_steps} of its {run.steps} steps converged only on a fallback, which may "
            f"be a loose one; {cause}"
        )
    if failed and (kinds_kept := not_restored(commands)):
        return f"OpenSees does not restore {kinds_kept[0]} after a failed step, and some failed"
    return ""


def missing_term(dynamics: DynamicProperties, trial: Summary) -> str:
    """What the balance lacks, if it does not close."""
    commands, elements = dynamics.terms.commands, dynamics.terms.elements
    if dynamics.terms.silent:
        return f"the strain energy of its {commands.kind(dynamics.terms.silent[0])} elements"
    if not trial.energy_residual > CLOSED:
        return ""
    if mostly_rescued(trial):
        return "the work that is lost in steps which do not converge"
    if any(map(commands.has_own_damping, elements)):
        return "the damping energy of elements with -damp or -dampMats"
    kinds = sorted({commands.kind(tag) for tag in elements})
    return f"the damping or kinetic energy inside one of its kinds of element ({', '.join(kinds)})"

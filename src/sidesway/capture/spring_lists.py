"""Every spring of a built-in model, as `check` and the report list it. SI units, counted from 1."""

from typing import Any

from sidesway.capture.frame import BuiltHinge, BuiltPanel, FrameBuilder
from sidesway.models import Frame, Model, Stick
from sidesway.models.hinges import Hinge

Row = dict[str, Any]

_ENDS = {"column": ("bottom", "top"), "beam": ("left", "right")}


def spring_lists(model: Model) -> dict[str, list[Row]]:
    """A frame's `hinges` and `panel_zones`, or a stick's `storey_springs`. Others have none."""
    if isinstance(model, Frame):
        built = FrameBuilder(model)
        return {
            "hinges": [_hinge(each) for each in built.hinges],
            "panel_zones": [_panel(each) for each in built.panels],
        }
    if isinstance(model, Stick):
        return {"storey_springs": [_storey(model, storey) for storey in range(len(model.storeys))]}
    return {}


def _hinge(built: BuiltHinge) -> Row:
    member, given = built.member, built.member.properties
    return {
        "element": built.element,
        "member": member.kind,
        "storey": member.storey + 1,
        "place": member.place + 1,
        "end": _ENDS[member.kind][built.end],
        "section": member.name,
        "shape": getattr(member.section, "shape", None),
        "source": given.hinge.source or None,
        "axial_load": member.axial_load,
        "modulus": given.modulus,
        "area": given.area,
        "inertia": given.inertia,
        "offset": member.offsets[built.end],
        "hysteresis": member.section.hysteresis,
        "stiffness": built.stiffness,
        **_backbone(given.hinge),
        "deterioration": member.deterioration,
        "negative": _backbone(given.reverse) if given.reverse else None,
        "out_of_range": [each.symbol for each in given.hinge.out_of_range],
    }


def _backbone(hinge: Hinge) -> Row:
    return {
        "yield_moment": hinge.yield_moment,
        "cap_ratio": hinge.cap_ratio,
        "plastic_rotation": hinge.plastic_rotation,
        "post_capping_rotation": hinge.post_capping_rotation,
        "ultimate_rotation": hinge.ultimate_rotation,
        "residual": hinge.residual,
    }


def _panel(built: BuiltPanel) -> Row:
    column, panel = built.column, built.panel
    (rotation, at_yield), (_, plastic), _ = panel.corners()
    return {
        "element": built.element,
        "storey": column.storey + 1,
        "place": column.place + 1,
        "section": column.name,
        "doubler": getattr(column.section, "doubler", 0.0),
        "yield_shear": panel.yield_shear,
        "yield_rotation": rotation,
        "yield_moment": at_yield,
        "plastic_moment": plastic,
    }


def _storey(stick: Stick, storey: int) -> Row:
    spring, height = stick.spring(storey), stick.storeys[storey]
    return {
        "element": storey + 1,
        "storey": storey + 1,
        "stiffness": spring.stiffness,
        "strength": spring.strength,
        "stability": stick.p_delta(storey) / spring.stiffness,
        "yield_drift": spring.yield_deformation / height,
        "plastic_drift": spring.plastic / height,
        "post_capping_drift": spring.post_capping / height,
        "deterioration": stick.deterioration_drift(storey),
    }

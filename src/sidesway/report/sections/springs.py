"""Every hinge, panel zone or storey spring of a built-in model."""

from collections.abc import Iterator
from typing import Any

from sidesway.report.blocks import Block, Column, DataTable
from sidesway.report.view import View
from sidesway.report.wording import Form, count, known, number, percent_to

Row = dict[str, Any]


def blocks(view: View) -> Iterator[Block]:
    lists = view.results.model.get("springs", {})  # results of the first release have none
    nominal = " These are the values before any parameter is varied." * view.varied
    if hinges := lists.get("hinges"):
        yield _hinges(hinges, nominal)
    if panels := lists.get("panel_zones"):
        yield _panels(panels, nominal)
    if storeys := lists.get("storey_springs"):
        yield _storeys(storeys, nominal)


def _over(unit: float, form: Form = count) -> Form:
    return lambda value: form(value / unit if known(value) else None)


def _hinges(hinges: list[Row], nominal: str) -> DataTable:
    rows = []
    for first, second in zip(hinges[::2], hinges[1::2], strict=True):  # the ends of one member
        negative = first["negative"] or {}
        across = "Beam, bay" if first["member"] == "beam" else "Column, line"
        rows.append(
            first
            | {f"negative_{key}": value for key, value in negative.items()}
            | {
                "member": f"{across} {first['place']}",
                "elements": f"{first['element']}, {second['element']}",
                "axial_load": first["axial_load"] or None,
                "out_of_range": ", ".join(first["out_of_range"]),
            }
        )
    columns = [
        Column("storey", "Storey", count),
        Column("member", "Member"),
        Column("elements", "Elements"),
        Column("section", "Section"),
        Column("shape", "Shape"),
        Column("axial_load", "Gravity (kN)", _over(1e3)),
        Column("yield_moment", "My (kN·m)", _over(1e3)),
        Column("negative_yield_moment", "My, negative", _over(1e3)),
        Column("cap_ratio", "Mc/My", number),
        Column("plastic_rotation", "θp", number),
        Column("negative_plastic_rotation", "θp, negative", number),
        Column("post_capping_rotation", "θpc", number),
        Column("deterioration", "Λ", number),
        Column("out_of_range", "Out of range"),
    ]
    sources = sorted({hinge["source"] for hinge in hinges if hinge["source"]})
    caption = "A member has the same hinge at both ends. Rotations and Λ are in radians."
    if sources:
        caption += f" Values that the study does not give are from {' and '.join(sources)}."
    if any(hinge["negative"] for hinge in hinges):
        caption += " A negative moment puts the top of a beam in tension."
    return DataTable("Hinges", columns, rows, caption + nominal)


def _panels(panels: list[Row], nominal: str) -> DataTable:
    columns = [
        Column("storey", "Storey", count),
        Column("place", "Line", count),
        Column("element", "Element"),
        Column("section", "Column"),
        Column("doubler", "Doublers (mm)", _over(1e-3, number)),
        Column("yield_shear", "Vy (kN)", _over(1e3)),
        Column("yield_rotation", "γy", number),
        Column("yield_moment", "Moment at γy (kN·m)", _over(1e3)),
        Column("plastic_moment", "Moment at 4γy (kN·m)", _over(1e3)),
    ]
    caption = f"At the top of each column, after Gupta and Krawinkler (1999).{nominal}"
    return DataTable("Panel zones", columns, panels, caption)


def _storeys(storeys: list[Row], nominal: str) -> DataTable:
    drift = percent_to(2)
    columns = [
        Column("storey", "Storey and element", count),
        Column("stiffness", "Stiffness (kN/mm)", _over(1e6, number)),
        Column("strength", "Yield shear (kN)", _over(1e3)),
        Column("stability", "Stability", number),
        Column("yield_drift", "Yield drift", drift),
        Column("plastic_drift", "Plastic drift", drift),
        Column("post_capping_drift", "Post-capping drift", drift),
        Column("deterioration", "Λ", number),
    ]
    caption = f"Stability is the P-Delta stiffness over the spring's.{nominal}"
    return DataTable("Storey springs", columns, storeys, caption)

"""All that is needed to repeat the study."""

from collections.abc import Iterator
from typing import Any

from sidesway.report.blocks import Block, Column, DataTable, Facts, Listing
from sidesway.report.view import View
from sidesway.report.wording import text


def blocks(view: View) -> Iterator[Block]:
    inputs = view.results.inputs
    yield Listing(f"The study file, {inputs['file']}", inputs["text"].strip())
    model = dict(inputs["model"])
    sections = model.pop("sections", None)
    yield _given("Model, with its defaults", model)
    yield _given("Solver and versions", inputs["settings"] | inputs["versions"])
    if sections:
        yield _sections(sections)


def _given(title: str, values: dict[str, Any]) -> Facts:
    return Facts(title, {key: text(value) for key, value in values.items() if value is not None})


def _sections(sections: dict[str, dict[str, Any]]) -> DataTable:
    """Sections of different forms have different keys."""
    given = (key for own in sections.values() for key, value in own.items() if value is not None)
    rows = [
        {"": key} | {name: text(own.get(key)) for name, own in sections.items()}
        for key in dict.fromkeys(given)
    ]
    columns = [Column("", "Property"), *(Column(name, name) for name in sections)]
    return DataTable("Sections, in SI units", columns, rows)

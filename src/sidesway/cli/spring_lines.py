"""A built-in model's hinges and other springs, as lines for the terminal."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

Row = dict[str, Any]


def spring_lines(checked: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Springs that are alike share a line, which says where they are."""
    yield from _grouped("hinges", checked.get("hinges", []), _hinge)
    yield from _grouped("panel zones", checked.get("panel_zones", []), _panel)
    for row in checked.get("storey_springs", []):
        yield (
            f"storey {row['storey']}",
            f"{row['stiffness'] / 1e6:,.1f} kN/mm, yields at {row['strength'] / 1e3:,.0f} kN and "
            f"{row['yield_drift']:.2%} drift, stability {row['stability']:.3f}",
        )


def _grouped(
    label: str, rows: list[Row], describe: Callable[[Row], str]
) -> Iterator[tuple[str, str]]:
    groups: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in rows:
        groups[row["section"], describe(row)].append(row)
    for number, ((section, values), alike) in enumerate(groups.items()):
        across = "bay" if alike[0].get("member") == "beam" else "line"
        where = f"{_listed('storey', alike, 'storey')}, {_listed(across, alike, 'place')}"
        yield "" if number else label, f"{len(alike)} of {section}, {where}:"
        yield "", f"  {values}"


def _listed(noun: str, rows: list[Row], key: str) -> str:
    numbers = sorted({row[key] for row in rows})
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"{noun}s {numbers[0]} to {numbers[-1]}"
    *first, last = map(str, numbers)
    return f"{noun}s {', '.join(first)} and {last}" if first else f"{noun} {last}"


def _hinge(row: Row) -> str:
    def both_ways(key: str, scale: float, form: str) -> str:
        sides = (side[key] * scale for side in (row, row["negative"]) if side)
        return "/".join(dict.fromkeys(f"{value:{form}}" for value in sides))

    capacity = f", Λ {row['deterioration']:.3g}" if row["deterioration"] else ""
    return (
        f"My {both_ways('yield_moment', 1e-3, ',.0f')} kN·m, "
        f"θp {both_ways('plastic_rotation', 1, '.4f')}, "
        f"θpc {both_ways('post_capping_rotation', 1, '.3f')}{capacity}"
    )


def _panel(row: Row) -> str:
    return f"Vy {row['yield_shear'] / 1e3:,.0f} kN, My {row['yield_moment'] / 1e3:,.0f} kN·m"

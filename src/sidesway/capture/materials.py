"""The material commands of a built-in model's spring."""

from collections.abc import Iterator

from sidesway.models.spring import Spring
from sidesway.runs.description import Command


def add_spring(commands: list[Command], spring: Spring, tags: Iterator[int]) -> int:
    """Append the spring's materials, and give the tag that an element should use."""
    commands.append(("uniaxialMaterial", *spring.material(rule := next(tags))))
    if spring.hysteresis == "imk-bilinear":
        # Past its ultimate rotation, IMKBilin regains its strength at every reversal.
        whole, rule = rule, next(tags)
        limits = "-min", -(spring.negative or spring).ultimate, "-max", spring.ultimate
        commands.append(("uniaxialMaterial", "MinMax", rule, whole, *limits))
    return rule

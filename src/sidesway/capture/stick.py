"""The commands of a `Stick`. Storey n's spring is element n, and floor n is node n + 1."""

from itertools import count

from sidesway.capture.materials import add_spring
from sidesway.models import Stick
from sidesway.runs.description import Command, Damping, Description, Origin


def describe_stick(stick: Stick) -> Description:
    storeys, materials = len(stick.storeys), count(1)
    commands: list[Command] = [
        ("model", "basic", "-ndm", 1, "-ndf", 1),
        ("node", 1, 0.0),
        ("fix", 1, 1),
    ]
    for storey in range(storeys):
        below, above = storey + 1, storey + 2
        commands.append(("node", above, 0.0, "-mass", stick.at("masses", storey)))
        rules = {below: add_spring(commands, stick.spring(storey), materials)}
        if lost := stick.p_delta(storey):
            rules[storeys + below] = next(materials)
            commands.append(("uniaxialMaterial", "Elastic", rules[storeys + below], -lost))
        for tag, rule in rules.items():
            commands.append(("element", "zeroLength", tag, below, above, "-mat", rule, "-dir", 1))
    notes = (f'{key} does nothing with hysteresis = "{stick.hysteresis}".' for key in stick.unused)
    return Description(
        commands=tuple(commands),
        floors=tuple(range(1, storeys + 2)),
        heights=stick.storeys,
        # Damping on the springs' stiffness would give false forces once they yield or soften.
        damping=Damping(stick.damping, "modal", (1, storeys)) if stick.damping else None,
        origin=Origin(notes=tuple(notes)),
    )

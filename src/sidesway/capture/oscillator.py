"""The commands of an `Sdof`."""

from sidesway.models import Sdof
from sidesway.runs.description import Command, Description, Origin


def describe_oscillator(sdof: Sdof) -> Description:
    commands: list[Command] = [
        ("model", "basic", "-ndm", 1, "-ndf", 1),
        ("node", 1, 0.0),
        ("node", 2, 0.0, "-mass", 1.0),
        ("fix", 1, 1),
        ("uniaxialMaterial", *sdof.spring.material(1)),
        ("element", "zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1),
    ]
    if sdof.stability:
        commands += [
            ("uniaxialMaterial", "Elastic", 2, -sdof.stability * sdof.omega**2),
            ("element", "zeroLength", 2, 1, 2, "-mat", 2, "-dir", 1),
        ]
    commands.append(("rayleigh", sdof.dashpot, 0.0, 0.0, 0.0))
    notes = (f'{key} does nothing with hysteresis = "{sdof.hysteresis}".' for key in sdof.unused)
    return Description(
        tuple(commands), (1, 2), (sdof.height,), oscillator=sdof, origin=Origin(notes=tuple(notes))
    )

"""A scene as a GIF, drawn by Matplotlib."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image

from sidesway.files import replacing
from sidesway.report.marks import BLUE, GREY, GRID, INK, PALE, RED
from sidesway.report.scene import DIP, HINGE_LOOKS, WIDTH, Scene
from sidesway.report.static import inert

_DPI = 72  # so that a point is one of the scene's pixels
_SIDE, _HEAD, _FOOT = 360, 44, 28  # pixels: the histories' panel, the heading and the legend
_FRAME_MS, _HOLD_MS = 80, 2500
_FEWEST_FRAMES, _MOST_FRAMES = 20, 130

_Draw = Callable[[float], list[Any]]  # moves a panel to a time, and gives what has changed


def write_gif(scene: Scene, path: Path) -> None:
    """It loops, and rests on its last frame."""
    width, height = WIDTH + _SIDE, _HEAD + scene.height + _FOOT
    figure = Figure(figsize=(width / _DPI, height / _DPI), dpi=_DPI, facecolor="white")
    canvas: Any = FigureCanvasAgg(figure)

    def axes(left: float, bottom: float, across: float, up: float) -> Axes:
        return figure.add_axes((left / width, bottom / height, across / width, up / height))

    left, across = WIDTH + 52, _SIDE - 70
    panels = [
        _heading(axes(14, height - _HEAD, width - 28, _HEAD), scene),
        _structure(axes(8, _FOOT, WIDTH, scene.height), scene),
        _histories(axes(left, 124, across, height - 212), axes(left, 44, across, 48), scene),
    ]
    kept = scene.animation.time  # closest where the structure moves most, so a fall is not rushed
    frames = int(np.clip(1000 * (kept[-1] - kept[0]) / _FRAME_MS, _FEWEST_FRAMES, _MOST_FRAMES))
    times = np.interp(np.linspace(0, len(kept) - 1, frames), range(len(kept)), kept)
    pictures = []
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for artist in (artist for draw in panels for artist in draw(times[0])):
            artist.set_animated(True)
        canvas.draw()
        still = canvas.copy_from_bbox(figure.bbox)
        for time in times:
            canvas.restore_region(still)
            for artist in (artist for draw in panels for artist in draw(time)):
                figure.draw_artist(artist)
            pictures.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    _save(pictures, path)


def _save(pictures: list[Image.Image], path: Path) -> None:
    """With one palette and no dithering, a frame holds only the pixels that have changed."""
    inks = [GRID, PALE, *(colour for look in HINGE_LOOKS for colour in (look.fill, look.edge))]
    shades = [(ink, 1.0) for ink in inks]
    shades += [(ink, share) for ink in (INK, GREY, BLUE, RED) for share in (0.2, 0.45, 0.7, 1.0)]
    palette = Image.new("P", (1, 1))
    palette.putpalette(
        [round(255 * (1 - share * (1 - part))) for ink, share in shades for part in to_rgb(ink)]
    )
    first, *rest = (p.quantize(palette=palette, dither=Image.Dither.NONE) for p in pictures)
    durations = [_FRAME_MS] * len(rest) + [_HOLD_MS]
    with replacing(path) as temporary:
        first.save(temporary, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)


def _heading(axes: Axes, scene: Scene) -> _Draw:
    animation = scene.animation
    axes.set_axis_off()
    title = f"{animation.outcome.capitalize()} under {scene.label}"
    axes.text(0, 0.48, inert(title), fontsize=13, fontweight="bold", color=INK)
    axes.text(0, 0.1, scene.note, fontsize=10, color=GREY)
    reading = axes.text(1, 0.1, "", fontsize=11, color=INK, ha="right")

    def draw(time: float) -> list[Any]:
        drift = np.interp(time, animation.time, animation.drift)
        reading.set_text(f"{time:.1f} s, storey drift {drift:\u2007>5.1%}")  # a digit's space
        return [reading]

    return draw


def _structure(axes: Axes, scene: Scene) -> _Draw:
    animation, line = scene.animation, scene.line
    axes.set(xlim=(0, WIDTH), ylim=(scene.height, 0))
    axes.set_axis_off()

    def lines(colour: str, width: float, **look: Any) -> LineCollection:
        made = LineCollection([], colors=colour, linewidths=width, snap=False, zorder=2, **look)
        axes.add_collection(made, autolim=False)
        return made

    def bars(places: np.ndarray, half: float) -> Any:
        return places[:, None] + [[-half, 0], [half, 0]]

    axes.axhspan(scene.ground, scene.ground + 9, color=GRID, linewidth=0)
    axes.axhline(scene.ground, color=PALE, linewidth=1)
    lines(GRID, line).set_segments([scene.places[0, ends] for ends in animation.members])
    lines(INK, 1.3 * line).set_segments(bars(scene.places[0, animation.supports], 3 * line))
    leaning, members = lines(GREY, 1, linestyles=(0, (4, 4))), lines(INK, line, capstyle="round")
    masses = lines(GREY, 2.6 * line, capstyle="round")
    panels = PolyCollection([], facecolors=PALE, edgecolors=INK, linewidths=line / 2)
    axes.add_collection(panels, autolim=False)
    hinges = axes.scatter([], [], linewidths=0.8, snap=False)
    for look in scene.looks:
        axes.plot([], [], "o", mfc=look.fill, mec=look.edge, markersize=8, label=look.label)
    if scene.looks:
        spacing = {"handletextpad": 0.1, "columnspacing": 1.0, "frameon": False}
        axes.legend(loc="center", bbox_to_anchor=(0.5, -8 / scene.height), ncols=4, **spacing)

    def draw(time: float) -> list[Any]:
        moment = float(np.interp(time, animation.time, range(len(animation.time))))
        frame, share = int(moment), moment % 1
        places = scene.places[frame] * (1 - share) + scene.places[frame + bool(share)] * share
        leaning.set_segments([places[ends] for ends in animation.leaning])
        members.set_segments([places[ends] for ends in animation.members])
        panels.set_verts([places[corners] for corners in animation.panels])
        masses.set_segments(bars(places[animation.masses], 8 * line))
        looks = [HINGE_LOOKS[state] for state in animation.state[frame]]
        hinges.set(offsets=places[animation.hinges], sizes=(2 * scene.radii[frame]) ** 2)
        hinges.set(facecolor=[look.fill for look in looks], edgecolor=[look.edge for look in looks])
        return [leaning, panels, members, masses, hinges]

    return draw


def _histories(energy: Axes, ground: Axes, scene: Scene) -> _Draw:
    animation, curves = scene.animation, []
    times, strongest = np.array(animation.time), max(map(abs, animation.ground))
    for axes, values, colour, width, dash, label in (
        (energy, animation.input_energy, BLUE, 2.0, "-", "$E_{EQ}$, earthquake"),
        (energy, animation.gravity_energy, RED, 2.4, (0, (3, 1.2)), "$E_G$, gravity"),
        (ground, animation.ground, GREY, 0.9, "-", ""),
    ):
        look: dict[str, Any] = {"color": colour, "linewidth": width, "linestyle": dash}
        axes.plot(times, values, alpha=0.2, **look)
        [curve] = axes.plot([], [], label=label, **look)
        curves.append((curve, values))
    for axes, title, above in (
        (energy, "Work per unit mass (J/kg)", 24),
        (ground, f"Ground acceleration, up to {strongest:.2g} g", 6),
    ):
        axes.set_title(title, loc="left", pad=above, fontsize=10.5, color=INK)
        axes.set(xlim=(times[0], max(times[-1], times[0] + 1e-3)))
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.spines["bottom"].set_color(GREY)
        axes.tick_params(labelsize=10, colors=GREY, left=False)
    low, *_, high = scene.energy_ticks
    energy.set(xticks=[], yticks=scene.energy_ticks, ylim=(low - DIP * high, high))
    energy.spines["bottom"].set_position("zero")
    energy.grid(axis="y", color=GRID)
    energy.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, borderpad=0)
    ground.set(xticks=scene.time_ticks, yticks=[])
    ground.set_xlabel("Time (s)", fontsize=10.5, color=INK)

    def draw(time: float) -> list[Any]:
        so_far = np.append(times[times < time], time)
        for curve, values in curves:
            curve.set_data(so_far, np.interp(so_far, times, values))
        return [curve for curve, _ in curves]

    return draw

"""A chart drawn by Matplotlib, which needs no browser and no screen."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sidesway.report.chart import Chart
from sidesway.report.marks import GREY, GRID, Area, Line, Mark, Points

_POINT = 0.72  # sizes are given in a screen's pixels
_DASHES = {"solid": "-", "dash": "--", "dashdot": "-.", "dot": ":"}
_SYMBOLS = {"circle": "o", "x": "x", "triangle-up": "^", "square": "s", "diamond": "D"}


def draw(chart: Chart, axes: Axes | None = None) -> Any:
    axes = axes or Figure(figsize=(5.2, 4.1), layout="constrained").subplots()
    handles = [(_draw(axes, mark), mark.label) for mark in chart.marks]
    for name, scale in (("x", chart.x), ("y", chart.y)):
        axes.set(**{f"{name}scale": "log" if scale.log else "linear"})
        axis = getattr(axes, f"{name}axis")
        axis.set_label_text(inert(scale.label), fontsize=10)
        if scale.ticks:
            axis.set_ticks(list(scale.ticks), [*map(inert, scale.ticks.values())])
        axes.set(**{f"{name}lim": (scale.low, scale.high)})
    axes.minorticks_off()
    axes.tick_params(labelsize=9, color=GREY)
    axes.spines[:].set_color(GREY)
    axes.grid(color=GRID, linewidth=0.7)
    axes.set_axisbelow(True)
    axes.set_title(inert(chart.stamp), loc="right", fontsize=8, color=GREY)
    if chart.to_scale:
        axes.set_aspect("equal")
    if labelled := [pair for pair in handles if pair[1]]:
        _legend(axes, *zip(*labelled, strict=True))
    return axes.figure


def inert(text: str) -> str:
    """Matplotlib reads $...$ as mathematics, and a control character would spoil an SVG."""
    return "".join(char if char.isprintable() else " " for char in text).replace("$", r"\$")


def _draw(axes: Axes, mark: Mark) -> Any:
    x, y = mark.along("x"), mark.along("y")
    look: dict[str, Any]
    if isinstance(mark, Area):
        return axes.fill(x, y, color=mark.colour, alpha=mark.opacity, linewidth=0)[0]
    if isinstance(mark, Line):
        look = {"linestyle": _DASHES[mark.dash], "linewidth": mark.width * _POINT}
    else:
        assert isinstance(mark, Points)
        look = {"linestyle": "", "marker": _SYMBOLS[mark.symbol], "markersize": mark.size * _POINT}
        look["markerfacecolor"] = "white" if mark.hollow else mark.colour
    return axes.plot(x, y, color=mark.colour, **look)[0]


def _legend(axes: Axes, handles: Any, labels: Any) -> None:
    legend = axes.legend(
        handles,
        ["-"] * len(handles),  # named afterwards, since Matplotlib drops a name that starts with _
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.2,
        ncols=2 if max(map(len, labels)) < 34 else 1,
        frameon=False,
        fontsize=8.5,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(inert(label))

"""An opening and its sections as one HTML file that needs nothing else."""

import functools
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sidesway import __version__
from sidesway.errors import InputError, suggest
from sidesway.files import replacing
from sidesway.report.blocks import Chapter, Opening, in_rows
from sidesway.report.figure import Figure
from sidesway.report.interactive import specification
from sidesway.report.wording import SUPERSCRIPTS

if TYPE_CHECKING:
    import jinja2

_POWER = re.compile(" × 10([⁻⁰¹²³⁴-⁹]+)")
_LOWERED = {raised: plain for plain, raised in SUPERSCRIPTS.items()} | {ord("⁻"): ord("−")}


class Page(ABC):
    """Something that has a report: a study, or a comparison of several."""

    @abstractmethod
    def _opening(self) -> Opening: ...

    @abstractmethod
    def _sections(self) -> Sequence[Chapter]: ...

    @functools.cached_property
    def _body(self) -> list[Chapter]:
        return [section for section in self._sections() if section.blocks]

    @property
    def _figures(self) -> dict[str, Figure]:
        blocks = (block for section in self._body for block in section.blocks)
        return {block.name: block for block in blocks if isinstance(block, Figure)}

    @property
    def figures(self) -> tuple[str, ...]:
        """The names that `figure` takes, in the order of the report."""
        return tuple(self._figures)

    def figure(self, name: str) -> Figure:
        if name not in self._figures:
            raise InputError(f'There is no figure "{name}". {suggest(name, self._figures)}')
        return self._figures[name]

    def _write(self, path: Path) -> Path:
        if path.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{path}: a report is a web page. Give a name that ends in .html.")
        library = resources.files("plotly") / "package_data" / "plotly.min.js"
        html = _render(
            "page.html",
            opening=self._opening(),
            sections=self._body,
            charts={name: specification(figure.chart) for name, figure in self._figures.items()},
            plotly=library.read_text(encoding="utf-8"),
            version=__version__,
        )
        with replacing(path) as temporary:
            temporary.write_bytes(html.encode("utf-8", errors="replace"))
        return path

    def _repr_html_(self) -> str:
        return _render("notebook.html", opening=self._opening())


def _render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(values)


@functools.cache
def _templates() -> "jinja2.Environment":
    import jinja2

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("sidesway.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    templates.filters |= {"typeset": _typeset, "in_rows": in_rows}
    templates.filters["kind"] = lambda block: type(block).__name__
    return templates


def _typeset(text: str) -> str:
    """Escaped, with powers of ten raised by the browser: few fonts have all the superscripts."""
    from markupsafe import Markup, escape

    def raised(match: re.Match[str]) -> str:
        return f"&nbsp;×&nbsp;10<sup>{match[1].translate(_LOWERED)}</sup>"

    return Markup(_POWER.sub(raised, str(escape(text))))

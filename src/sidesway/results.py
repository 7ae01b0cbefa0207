"""What a study returns."""

from pathlib import Path

from sidesway.report.blocks import Chapter, Opening
from sidesway.report.opening import opening
from sidesway.report.page import Page
from sidesway.report.sections import sections
from sidesway.report.view import View
from sidesway.store.results import StoredResults


class Results(StoredResults, Page):
    """A finished study: `Results("frame-results")` opens one that was run before."""

    def __repr__(self) -> str:
        return f"Results({str(self.folder)!r})"

    def report(self, path: str | Path | None = None) -> Path:
        """Write the report, by default as report.html in the study's folder."""
        return self._write(Path(path or self.folder / "report.html"))

    def export(
        self,
        out: str | Path | None = None,
        *,
        test_share: float = 0.2,
        seed: int = 0,
        rate: float | None = None,
        histories: bool = True,
    ) -> Path:
        """Write the study as a dataset, as `sidesway.dataset.export` does."""
        from sidesway.dataset import export

        return export(self, out, test_share=test_share, seed=seed, rate=rate, histories=histories)

    def _opening(self) -> Opening:
        return opening(View(self))

    def _sections(self) -> list[Chapter]:
        return sections(View(self))

"""What every public answer can do in a notebook: describe itself, make a DataFrame and plot.

A new answer inherits `Answer` and defines `_overview`. If it has rows to export, it inherits
`TabularAnswer` and defines `_sheet` too. Its charts are registered in `charts/answers.py`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from isc_core.overview import Overview
from isc_core.spreadsheet import to_csv

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure


@dataclass(frozen=True)
class Sheet:
    """An answer's rows, in miles and dollars. `units` has the unit of a column, by its name."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    units: Mapping[str, str] = field(default_factory=dict)

    def to_pandas(self) -> "DataFrame":
        from pandas import DataFrame  # it is slow to load, and most commands never need it

        return DataFrame(self.rows, columns=self.header)


class Described:
    """Shows as a short table: in text at a prompt, and in HTML in a notebook."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # `dataclass` writes a repr of every field, unless the class itself already has one.
        cls.__repr__ = Described.__repr__  # type: ignore[method-assign]

    def _overview(self) -> Overview:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._overview().as_text()

    def _repr_html_(self) -> str:
        return self._overview().as_html()


class Answer(Described):
    """Has charts, and figures for a DataFrame."""

    def _sheet(self) -> Sheet:
        raise NotImplementedError

    def to_pandas(self) -> "DataFrame":
        """The answer's figures as a pandas DataFrame, in miles and dollars."""
        return self._sheet().to_pandas()

    def plot(self, chart: str | None = None, dark: bool = False) -> "Figure":
        """A Plotly figure of the main chart, or of the one that `chart` names.

        A name that this answer lacks is refused with a list of those that it has. `dark` chooses
        the colours for a dark background.
        """
        from isc_core.charts.answers import plotted  # the one import that runs upward

        return plotted(self, chart, dark)


class TabularAnswer(Answer):
    """Also writes its rows as CSV."""

    def to_csv(self) -> str:
        """The rows of `to_pandas` as CSV, which a spreadsheet opens safely."""
        sheet = self._sheet()
        return to_csv(sheet.header, sheet.rows, sheet.units)

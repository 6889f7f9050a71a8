"""An answer at a glance, as text or as HTML. A user's text stays text in both."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from isc_core.wording import Table, printable

MOST_CHARACTERS = 1999
_WIDEST_CELL = 100
_CUT_SHORT = "\n… (cut short; a notebook shows it whole)"
# Notebooks typeset whatever stands between two dollar signs, unless it is in one of these classes.
_NO_MATHS = "tex2jax_ignore mathjax_ignore"


@dataclass(frozen=True)
class Overview:
    """`lead` is the verdict, which comes before the `table`, and the `notes` come after it."""

    title: str
    table: Table
    lead: str | None = None
    notes: Sequence[str] = ()

    def as_text(self) -> str:
        parts = [self.title, self.lead, _text_table(self.table), *self.notes]
        text = printable("\n".join(filter(None, parts)))
        if len(text) <= MOST_CHARACTERS:
            return text
        fitting = text[: MOST_CHARACTERS - len(_CUT_SHORT)]
        whole_lines = fitting.rpartition("\n")[0] or fitting
        return whole_lines + _CUT_SHORT

    def as_html(self) -> str:
        parts = [f"<p><strong>{_escaped(self.title)}</strong></p>"]
        if self.lead:
            parts.append(f"<p>{_escaped(self.lead)}</p>")
        parts.append(_html_table(self.table))
        parts += [f"<p>{_escaped(note)}</p>" for note in self.notes]
        return f'<div class="{_NO_MATHS}">{"".join(parts)}</div>'


def _escaped(text: str) -> str:
    return escape(printable(text))


def _html_row(cells: Sequence[str], tag: str) -> str:
    inside = "".join(f'<{tag} style="text-align: left">{_escaped(cell)}</{tag}>' for cell in cells)
    return f"<tr>{inside}</tr>"


def _html_table(table: Table) -> str:
    header, rows = table
    body = "".join(_html_row(row, "td") for row in rows)
    return f"<table><thead>{_html_row(header, 'th')}</thead><tbody>{body}</tbody></table>"


def _text_cell(text: str) -> str:
    """One line of bounded width, since a long cell pads every other in its column."""
    line = printable(" ".join(text.split()))
    if len(line) <= _WIDEST_CELL:
        return line
    return line[: _WIDEST_CELL - 1] + "…"


def _text_table(table: Table) -> str:
    from tabulate import tabulate

    header, rows = table
    cells = [list(map(_text_cell, row)) for row in rows]
    return tabulate(cells, list(map(_text_cell, header)), "plain", disable_numparse=True)

"""The panel as Present shows it: only the sliders that the lecturer has picked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from dash import html


@dataclass(frozen=True)
class Offered:
    """A slider or a switch of the full panel."""

    control: Any
    heading: str  # of the group that holds it
    style: dict[str, str] | None  # that group's colour

    @property
    def name(self) -> str:
        return f"{self.heading}: {self.control.label}"


def _offered(
    nodes: Any, heading: str = "", style: dict[str, str] | None = None
) -> Iterator[Offered]:
    for node in nodes if isinstance(nodes, list) else ():
        if getattr(node, "path", None) and node._type in ("Slider", "Switch"):
            yield Offered(node, heading, style)
            continue
        own_heading = getattr(node, "data-name", None) or getattr(node, "title", heading)
        yield from _offered(
            getattr(node, "children", None), own_heading, getattr(node, "style", style)
        )


def choices(full_panel: list[Any]) -> list[tuple[str, str]]:
    """The path and the name of every slider that can be picked."""
    return [(each.control.path, each.name) for each in _offered(full_panel)]


def panel(full_panel: list[Any], picks: Sequence[str]) -> list[Any]:
    """A pick that the scenario no longer has is left out."""
    picked = [each for each in _offered(full_panel) if each.control.path in picks]
    return [
        html.Fieldset(
            [html.Legend(heading), *(each.control for each in members)],
            className="group policy",
            style=style,
        )
        for (heading, style), members in groupby(picked, lambda each: (each.heading, each.style))
    ]

"""The two regions of the frame that follow the scenario: the toolbar and the panel."""

from typing import Any

from components.controls import presented, widgets
from components.controls.parts import shape_of
from components.frame import header, workspaces
from components.state.page import Page


def shapes(page: Page) -> dict[str, str]:
    """What each region is built from. It is built again only when this changes."""
    options = page.options
    toolbar_shape = header.shape_of(page)
    panel_shape = shape_of(page.scenario, options.parked)
    if options.presenter:
        toolbar_shape = f"presenting {panel_shape}"  # its menu lists the panel's sliders
        panel_shape += f" presenting {options.presented_sliders}"
    return {
        "toolbar": f"{toolbar_shape} {options.reader}",
        "controls": f"{panel_shape} {options.reader}",
    }


def _full_panel(page: Page) -> list[Any]:
    return workspaces.of(page.scenario).panel(page.scenario, page.options.parked)


def _panel(page: Page) -> list[Any]:
    if page.options.presenter:
        return presented.panel(_full_panel(page), page.options.presented_sliders)
    return _full_panel(page)


def _presenter_menu(page: Page) -> widgets.Widget:
    views = {name: view.TITLE for name, view in workspaces.of(page.scenario).views.items()}
    items = [
        widgets.Widget("QrCode"),
        widgets.choice("View", views, path="options.view"),
        widgets.Widget("SliderPicks", sliders=presented.choices(_full_panel(page))),
    ]
    return widgets.menu("Show", items, id="presenter-menu")


def _toolbar(page: Page) -> list[Any]:
    if page.options.presenter:
        return [_presenter_menu(page)]
    return header.toolbar(page)


BUILDERS = {"toolbar": _toolbar, "controls": _panel}

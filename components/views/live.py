"""The controls of a live run, under the road. assets/live/ draws them."""

from typing import Any

from components.controls import widgets
from components.state.page import Page


def controls(page: Page) -> list[Any]:
    """The Live switch, and the buttons that change the run from the playhead."""
    return [widgets.switch("options.live", "Live")]

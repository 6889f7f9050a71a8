"""What the server tells the browser's store. assets/protocol/replies.mjs reads it.

It stands beside `Page`, which fills it in, because the views lie below the exchange.
"""

from typing import Any

from pydantic import BaseModel, ConfigDict

from components.state.drafts import Draft
from isc_core.model.road import Family

Offers = dict[str, dict[str, Any]]  # further actions, by their buttons' labels


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", validate_assignment=True)


class Notice(_Part):
    """A message about what an action did, with buttons for what might follow."""

    text: str
    offers: Offers
    is_question: bool = False


class Problem(_Part):
    """What is wrong with the draft, and the paths of the boxes to mark."""

    message: str
    fields: list[str]


class Pending(_Part):
    """A slow computation, which the server continues while the page keeps asking."""

    progress: float | None


class Download(_Part):
    """A file for the browser to save."""

    name: str
    text: str
    type: str
    is_base64: bool = False
    is_printed: bool = False  # the browser prints it, and saves nothing
    figures: dict[str, Any] = {}  # for the browser to draw, by their placeholders in the text


class Embeddable(_Part):
    """What the dialog for an embedded chart may offer."""

    charts: dict[str, str]  # titles, by name
    sliders: dict[str, dict[str, str]]  # by group: labels, by path
    most_sliders: int


class Reply(_Part):
    """Only the fields that were assigned are sent, so replace a field rather than change it."""

    serial: int = 0  # of the request that this answers

    # Changes to what the browser holds.
    workspace: Family | None = None
    scenario: Draft | None = None
    options: dict[str, Any] = {}
    opened: bool = False  # the scenario is another one, not an edit of the present one

    # The address: the token of the scenario that ran, and the options that a link carries.
    link: str = ""
    shown: str = ""
    qr: str | None = None  # None, if it is sent, means that the link is too long for a code

    # What to say.
    problem: Problem | None = None
    refusal: str | None = None  # why the action was not carried out
    notice: Notice | None = None
    cautions: list[str] = []
    download: Download | None = None
    embeddable: Embeddable | None = None

    # What was drawn.
    drawn: dict[str, str] = {}  # by region: what it was built from
    coarse: str = ""  # what the charts lack
    pressed: bool = False  # they lack it because the server is short of room

    # When to ask again.
    pending: Pending | None = None
    again: bool = False  # the action waits for the pending computation, and has changed nothing
    reading: str | None = None  # the token of a file that is still being read
    poll: bool = False  # something in view is making progress
    heartbeat: bool = False  # a job out of view goes on only while the page keeps asking

    def as_sent(self) -> dict[str, Any]:
        return self.model_dump(exclude_unset=True)

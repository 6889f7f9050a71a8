"""Whether a lane was priced, free, for carpools only or closed, from its toll and its sign."""

import re
from collections.abc import Mapping
from enum import IntEnum

import numpy as np
import pandas as pd

from isc_core.arrays import Array
from isc_core.detectors.read.answers import Account, some_of
from isc_core.detectors.read.names import Column, words_of
from isc_core.errors import quoted
from isc_core.findings import Finding


class State(IntEnum):
    UNKNOWN = 0
    PRICED = 1
    FREE = 2
    CARPOOLS_ONLY = 3
    CLOSED = 4


OPEN = (State.PRICED, State.FREE)
SHUT = (State.CARPOOLS_ONLY, State.CLOSED)  # to a driver who would pay
IN_WORDS = {
    State.FREE: "free to all",
    State.CARPOOLS_ONLY: "for carpools only",
    State.CLOSED: "closed",
}
STATE_HEADING = re.compile(r"\b(message|msg|status|state|mode|sign|display|text|closed|only)\b")

_CARPOOLS = r"(hovs?|car ?pools?|bus(es)?|transit|\d)"
_SOLO = r"(sovs?|solo|single|toll\w*|paying)"
_OF_ANOTHER_LANE = re.compile(r"\b(ahead|ramp|exit|shoulder|loop|not closed|general)\b")
_WORDS = (
    (
        State.CARPOOLS_ONLY,
        rf"\b{_CARPOOLS}\b.*\bonly\b|\b(hov|carpools?)only\b|\bonly {_CARPOOLS}\b|"
        rf"\bclosed to {_SOLO}\b|\bno (sovs?|solo)\b",
    ),
    (State.CLOSED, r"\b(closed?|closure|clsd|shut|do not enter|gesperrt|fermee?|cerrado)\b"),
    (
        State.FREE,
        r"\b(open|free) (to|for) all\b|^(toll )?free$|^(no|zero) (tolls?|charge)$|"
        r"^toll\w* (off|suspended|waived)$",
    ),
)
# Beside a price, these say only who is exempt from it or that the lane is working.
_WORDS_WITHOUT_A_PRICE = (
    (State.CARPOOLS_ONLY, r"^(hov|car ?pools?)( \d)?$"),
    (State.FREE, r"^(open|off)$"),
)
_YES = ("1", "y", "yes", "t", "true", "x")


def state_in(text: str, has_price: bool = False) -> State:
    """The state that a sign's words give, or `UNKNOWN` if they give none."""
    words = words_of(text[:200])
    if _OF_ANOTHER_LANE.search(words):
        return State.UNKNOWN
    patterns = _WORDS if has_price else _WORDS + _WORDS_WITHOUT_A_PRICE
    return next((state for state, pattern in patterns if re.search(pattern, words)), State.UNKNOWN)


def tells_a_state(heading: str, cells: pd.Series) -> bool:
    """Whether the column holds a sign's messages, or is a flag such as "HOV only"."""
    texts = pd.Series(cells.unique())
    texts = texts[texts.str.contains("[A-Za-z]{3}")]
    return state_in(heading, True) in SHUT or any(state_in(text, True) for text in texts)


def states_of(
    column: Column,
    written: pd.Series,
    tolls: Array,
    messages: Mapping[str, pd.Series],
    is_only_toll: bool,
    account: Account,
) -> Array:
    """Each row's state, from its toll as `written` and the columns of `messages`, by heading."""
    states = np.select([tolls > 0, tolls == 0], [State.PRICED, State.FREE], State.UNKNOWN)
    has_price = tolls > 0
    # One message beside several zones' tolls cannot speak for a zone that shows a price.
    may_be_overruled = ~has_price | is_only_toll
    said: dict[State, list[str]] = {}
    unknown: list[str] = []
    for heading, cells in {**messages, "": written.where(np.isnan(tolls), "")}.items():
        codes, texts = pd.factorize(cells)
        flagged = state_in(heading, True)
        texts = [heading if flagged and text.strip().lower() in _YES else text for text in texts]
        with_price = np.array([state_in(text, True) for text in texts])[codes]
        without_price = np.array([state_in(text) for text in texts])[codes]
        stated = np.where(has_price, with_price, without_price) * may_be_overruled
        applies = (stated != State.UNKNOWN) & ~np.isin(states, SHUT)
        states = np.where(applies, stated, states)
        only_at_zero = set(codes[(tolls == 0) & ~applies]) - set(codes[has_price])
        unknown += [texts[code] for code in sorted(only_at_zero) if not state_in(texts[code])]
        for code in np.unique(codes[applies]):
            said.setdefault(state_in(texts[code]), []).append(quoted(texts[code]))
    for state, texts in said.items():
        text = f"In the toll log, {some_of(texts)} means that the lane is {IN_WORDS[state]}."
        account.note(Finding("reader.toll_state", text, state=state.name.lower()))
    if unknown := [quoted(text) for text in unknown if text.strip()]:
        text = (
            f"The toll is 0 beside {some_of(unknown)}, which is taken to mean free to all. If it "
            "does not, write HOV ONLY or CLOSED there."
        )
        account.note(Finding("reader.toll_message_unknown", text))
    _note_other_words(column, written[states == State.UNKNOWN], account)
    return np.asarray(states, np.int8)


def _note_other_words(column: Column, cells: pd.Series, account: Account) -> None:
    if words := [quoted(cell) for cell in cells.unique() if re.search(r"[^\W\d]", cell)]:
        account.note(
            Finding(
                "reader.words_as_no_toll",
                f"In {column.name!r}, {some_of(words)} is neither a toll nor a state of the lane, "
                "and is read as a blank cell.",
                column=column.name,
            )
        )

"""Gives each column of a toll log its role: the toll, the time, the zone or trip, and the state."""

import re
from collections.abc import Iterable, Set
from dataclasses import replace

import pandas as pd

from isc_core.detectors.read.answers import Account, QuestionError, about, some_of
from isc_core.detectors.read.columns import as_told, one_of_each_fact
from isc_core.detectors.read.names import (
    TIMES,
    Column,
    bounds_in,
    described,
    label_in,
    unit_in,
    words_of,
)
from isc_core.detectors.read.tables import Table
from isc_core.detectors.read.tolls.states import state_in, tells_a_state
from isc_core.detectors.read.tolls.weekdays import weekdays_in
from isc_core.detectors.read.wide_tables import TIME_CELL
from isc_core.errors import quoted
from isc_core.findings import Finding

_SOLO_WITH_A_TAG = re.compile(
    r"(?i)(?<![a-z])(tag|transponder|avi|etc|e.?z.?pass|fas.?trak|sun.?pass|good.?to.?go|"
    r"express.?toll|sov|solo|cars?|2.?axles?)(?![a-z])"
)
_OTHER_PAYER = re.compile(
    r"\b(plate|lpt|video|mail|cash|invoice|(no|non|without) (tag|transponder)|hov|carpools?|"
    r"trucks?|heavy|motorcycles?|[3-9] axles?|discount\w*|clean air)\b"
)
_NOT_POSTED = re.compile(
    r"\b(calc\w*|computed|raw|previous|prior|last|next|old|base|default|proposed|min|cap|mile|km)\b"
)
_POSTED = re.compile(r"\b(posted|displayed|current|actual|final|charged)\b")
_NO_AMOUNT = re.compile(r"\b(id|no|number|code|plaza|gantry|point|sign|zone|segment|plan|mode)$")
_AMOUNT = re.compile(r"\W*\d[\d.,' ]*([eE][-+]?\d+)?\W*|(?i:usd|eur) ?[\d.,]+")
_BOOKKEEPING = re.compile(
    r"\b(calc\w*|computed|created|inserted|modified|received|retrieved|fetched|loaded|exported|"
    r"published|logged|updated?|generated)\b"
)
_ENDS = {
    "entry": re.compile(r"\b(from|start\w*|begin\w*|entry|entrance|origin|orig)(id)?\b"),
    "exit": re.compile(r"\b(to|end|ending|exit|destination|dest)(id)?\b"),
}
_PLACE_WORDS = re.compile(r"\b(zone|plaza|gantry|sign|segment|section|trip|point|location)")
_KEPT = (*TIMES, "toll", "until", "state", "road", "direction", "from_position", "to_position")
_MAY_NAME_A_PLACE = ("zone", "station", "name", "position", "detector", "ignore")  # likeliest first
_SAMPLED = 500  # of a column's distinct cells


def zone_key(label: str | None) -> str:
    """Zone 1, Z01 and 1 are one."""
    return re.sub(r"^(toll)?[\W_]*(zone|z(?=\d))?[\W_]*0*(?=.)", "", (label or "").lower())


class LogRoles:
    """Settles the roles one kind at a time. A role that the user gave is never changed.

    `known` has the `zone_key` of each zone and station that the other files name.
    """

    def __init__(
        self, table: Table, cells: pd.DataFrame, known: Set[str], account: Account
    ) -> None:
        self._table = table
        self._cells = cells
        self._known = known
        self._account = account
        self._columns = [
            as_told(each, table.told[each.name]) if each.name in table.told else each
            for each in table.named
        ]
        self._open = [at for at, each in enumerate(table.named) if each.name not in table.told]
        self._distinct = {
            at: [cell.strip() for cell in cells[at].unique()[:_SAMPLED] if cell.strip()]
            for at in cells
        }

    def settled(self) -> list[Column]:
        self._find_amounts()
        self._find_times()
        self._find_states()
        self._find_payers()
        self._find_road()
        self._find_places()
        self._choose_tolls()
        for at in self._open:
            if self._columns[at].role not in _KEPT:
                self._give(at, "ignore")
        return one_of_each_fact(self._columns, self._table.told)

    def _having(self, *roles: str) -> list[int]:
        return [at for at, column in enumerate(self._columns) if column.role in roles]

    def _unsettled(self, *roles: str) -> list[int]:
        return [at for at in self._having(*roles) if at in self._open]

    def _words(self, at: int) -> str:
        return words_of(self._columns[at].name)

    def _give(self, at: int, role: str) -> None:
        column = self._columns[at]
        if role != column.role:
            self._columns[at] = replace(described(column.name, role), values=column.values)

    def _settle(self, at: int, role: str) -> None:
        self._give(at, role)
        self._open = [each for each in self._open if each != at]

    def _share_known(self, at: int) -> float:
        cells = self._distinct[at]
        return sum(zone_key(cell) in self._known for cell in cells) / max(len(cells), 1)

    def _find_amounts(self) -> None:
        """A heading such as "Toll plaza" holds no toll, and a column of "$1.50" does."""
        for at in self._unsettled("toll", "ignore"):
            amounts = [cell for cell in self._distinct[at] if _AMOUNT.fullmatch(cell)]
            has_signs = any(re.search("[$€£]", cell) for cell in amounts)
            if self._columns[at].role == "ignore":
                if has_signs and not re.search(r"revenue|\b(max|minimum)", self._words(at)):
                    self._give(at, "toll")
                continue
            are_states = any(map(state_in, self._distinct[at])) and not self._has_rival(at)
            is_a_label = _NO_AMOUNT.search(self._words(at)) and self._has_rival(at)
            if not has_signs and (is_a_label or not (amounts or are_states)):
                self._give(at, "ignore")

    def _has_rival(self, at: int) -> bool:
        """Whether another column is the toll of the same place."""
        return not self._columns[at].station and len(self._having("toll")) > 1

    def _find_times(self) -> None:
        """A toll holds from its interval's start, whenever its row was written."""
        for at in self._unsettled("ignore", "type", "day", "name"):
            cells = self._distinct[at]
            if cells and sum(bool(weekdays_in(cell)) for cell in cells) > len(cells) / 2:
                self._give(at, "ignore" if self._having("date", "year") else "day")
        stamps = self._having("date", "time")
        ends = [at for at in stamps if (self._columns[at].unit or "").endswith("end")]
        clocks = [at for at in stamps if self._has_clock(at)]
        starts = [at for at in clocks if at not in ends]
        own = [at for at in starts if not _BOOKKEEPING.search(self._words(at))]
        for at in self._unsettled("date", "time"):
            if at in starts and own and at not in own:
                self._settle(at, "ignore")
            elif at in ends and at in clocks and starts:
                self._give(at, "until")

    def _has_clock(self, at: int) -> bool:
        cells = self._distinct[at]
        is_unix = all(re.fullmatch(r"\d{10,13}", cell) for cell in cells)
        has_times = self._columns[at].role == "time" or any(map(TIME_CELL.search, cells))
        return len(cells) > 1 and (is_unix or has_times)

    def _find_states(self) -> None:
        for at in self._unsettled("ignore", "type", "lane", "class"):
            is_a_message = re.search(r"\b(message|msg|status|remarks?)\b", self._words(at))
            if is_a_message or tells_a_state(self._columns[at].name, self._cells[at]):
                self._settle(at, "state")

    def _find_payers(self) -> None:
        """A log may have a row for each kind of vehicle or way to pay."""
        for at in self._unsettled("ignore", "type", "class"):
            others = [is_other_payer(cell) for cell in self._distinct[at]]
            has_solo = any(map(_SOLO_WITH_A_TAG.search, self._distinct[at]))
            if has_solo and any(others) and not all(others):
                self._settle(at, "class")

    def _find_road(self) -> None:
        """Of a corridor's number and its name, the name may give the direction."""
        roads = self._unsettled("road")
        roads.sort(key=lambda at: not any(map(bounds_in, self._distinct[at])))
        for at in roads[1:]:
            self._settle(at, "ignore")

    def _find_places(self) -> None:
        """One column, or one pair, says where a toll holds. Any other is incidental."""
        ends = {end: self._trip_end(end) for end in _ENDS}
        entry, exit = ends.values()
        has_span = bool(self._having("from_position") and self._having("to_position"))
        if entry is not None and exit is not None and not has_span:
            are_posts = self._holds_posts(entry) or self._holds_posts(exit)
            self._settle(entry, "from_position" if are_posts else "entry")
            self._settle(exit, "to_position" if are_posts else "exit")
            has_span = are_posts
        told = set(self._having("zone", "station", "detector", "position")) - set(self._open)
        if told or self._having("entry"):
            return
        zone = max(self._having("zone"), key=self._share_known, default=None)
        if zone is not None:
            self._settle(zone, "zone")
        if has_span or (zone is not None and self._share_known(zone)):
            return
        labels = [at for at in self._unsettled(*_MAY_NAME_A_PLACE) if self._may_name_places(at)]
        labels.sort(key=lambda at: _MAY_NAME_A_PLACE.index(self._columns[at].role))
        label = max(labels, key=lambda at: self._share_known(at) >= 0.5, default=None)
        if label is None or (zone is not None and not self._share_known(label)):
            return
        role = self._columns[label].role
        self._settle(label, "position" if role == "position" else "station")
        for at in self._unsettled("position")[:1]:
            self._settle(at, "position")
        if role == "ignore":
            text = f"{quoted(self._columns[label].name)} is used to identify the toll zones."
            self._account.note(Finding("reader.column_names_zones", text))

    def _trip_end(self, end: str) -> int | None:
        candidates = [
            at
            for at in self._unsettled(*_MAY_NAME_A_PLACE)
            if _ENDS[end].search(self._words(at)) and self._distinct[at]
        ]
        return max(
            self._having(end) or candidates,
            key=lambda at: (self._holds_posts(at), self._share_known(at)),
            default=None,
        )

    def _holds_posts(self, at: int) -> bool:
        cells = self._distinct[at]
        if not all(re.fullmatch(r"[\d.,]+", cell) for cell in cells):
            return False
        has_unit = bool(unit_in(self._columns[at].name, "position"))
        return has_unit or not (all(map(str.isdigit, cells)) or self._share_known(at))

    def _may_name_places(self, at: int) -> bool:
        """A detector or an unknown column does so only if it tells a time's rows apart."""
        if self._columns[at].role not in ("detector", "ignore"):
            return bool(self._distinct[at])
        if not 1 < len(self._distinct[at]) <= len(self._cells) / 2:
            return False
        keys = self._having(*TIMES, "road", "direction", "class")
        if not keys or self._cells.duplicated(keys).mean() < 0.05:
            is_named = self._columns[at].role == "detector" or _PLACE_WORDS.search(self._words(at))
            return bool(is_named) and self._share_known(at) >= 0.5
        if self._cells.duplicated([*keys, *self._having("toll")]).sum() == (
            self._cells.duplicated(keys).sum()
        ):
            return self._share_known(at) >= 0.5  # the rows of a time agree, and need no parting
        return self._share_known(at) >= 0.5 or self._cells.duplicated([*keys, at]).mean() < 0.05

    def _choose_tolls(self) -> None:
        """Several columns of tolls are of zones or days of the week, or else they are rivals."""
        every = self._having("toll")
        tolls = _preferring(every, (at for at in every if not self._is_aside(at)))
        given = [at for at in every if at not in self._open]
        if given and (tolls != every or self._is_long):
            tolls = given
        labels = {at: self._label(at) for at in tolls}
        sides = {self._columns[at].side for at in tolls}
        are_days = all(weekdays_in(self._columns[at].name) for at in tolls)
        are_zones = not self._is_long and all(labels.values()) and not are_days
        are_zones &= len(set(labels.values())) > 1 or any(self._columns[at].station for at in tolls)
        if not (are_zones or are_days or len(sides) == len(tolls)):
            tolls = self._the_posted_one(tolls)
        for at in every:
            if at not in tolls:
                self._settle(at, "ignore")
            else:
                zone = labels[at] if are_zones else None
                self._columns[at] = replace(self._columns[at], station=zone)

    @property
    def _is_long(self) -> bool:
        places = self._having("zone", "station", "position", "entry", "from_position")
        return any(at not in self._open or self._columns[at].role in _KEPT for at in places)

    def _is_aside(self, at: int) -> bool:
        if zone_key(self._label(at)) in self._known:
            return is_other_payer(self._columns[at].name)
        return is_other_payer(self._columns[at].name) or bool(_NOT_POSTED.search(self._words(at)))

    def _label(self, at: int) -> str:
        """The zone that a heading names, without the words for a toll and who pays it."""
        column = self._columns[at]
        name = _SOLO_WITH_A_TAG.sub("", column.station or column.name)
        if zone_key(name.strip()) in self._known:
            return name.strip()
        return label_in(re.sub(r"(?i)(?<![a-z])rates?(?![a-z])", "", name), with_group=False)

    def _the_posted_one(self, tolls: list[int]) -> list[int]:
        tolls = _preferring(tolls, (at for at in tolls if _POSTED.search(self._words(at))))
        tolls = _preferring(tolls, (at for at in tolls if not self._label(at)))
        if any(not self._cells[at].equals(self._cells[tolls[0]]) for at in tolls[1:]):
            names = [self._columns[at].name for at in tolls]
            text = f"Which is the toll that a solo driver pays: {some_of(map(quoted, names))}?"
            raise QuestionError(
                "columns",
                about(self._table.name, text),
                example=f'"{names[0]}=toll"',
                code="reader.rival_tolls",
            )
        return tolls[:1]


def is_other_payer(text: str) -> bool:
    """Whether it names anyone but a solo driver of a car with a tag."""
    return bool(_OTHER_PAYER.search(words_of(text)))


def _preferring(every: list[int], preferred: Iterable[int]) -> list[int]:
    return list(preferred) or every

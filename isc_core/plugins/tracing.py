"""Runs a plug-in's equations on symbols, to find its mistakes and to fingerprint what they do.

The fingerprint follows the arithmetic, and so any helper or constant that enters it.
"""

import hashlib
import inspect
from collections.abc import Callable, Iterable
from typing import Any

from isc_core.model.controllers.base import Controller, SeekingController
from isc_core.model.maths import Record, Table
from isc_core.model.objectives import Objective
from isc_core.model.signals import SENSED
from isc_core.parameters import declared
from isc_core.plugins.mistakes import MistakeError, located, return_of
from isc_core.plugins.symbols import Symbol, Tape, number

# What `seen` holds, as `Controller` describes it.
SEEN_BEFORE_POSTING = (
    *("rho", "rho_error", "speed", "hours", "scheduled"),
    *("phase", "wave", "amplitude", "angular_frequency"),
)
SEEN = (*SEEN_BEFORE_POSTING, "toll", "cost", "gradient")
# Each equation's arguments. They are taken from `Controller`, so that none escapes the fingerprint.
EQUATIONS = {
    name: tuple(inspect.signature(equation).parameters)
    for name, equation in vars(Controller).items()
    if isinstance(equation, staticmethod)
}
_CHANGING_STATE = [name for name in EQUATIONS if name not in ("price", "dither", "slope", "flow")]


class _Record:
    """Named symbols. Each enters the tape when it is first read."""

    def __init__(self, tape: Tape, title: str, names: Iterable[str], toll: int, mode: str) -> None:
        vars(self).update(_tape=tape, _title=title, _names=tuple(names), _toll=toll, _mode=mode)

    def _require(self, name: str) -> None:
        if name not in self._names:
            known = ", ".join(self._names) or "nothing"
            remedy = f"`{self._title}` has no `{name}` in this equation. It has {known}."
            raise MistakeError("plugin.unknown_name", remedy)

    def __getattr__(self, name: str) -> Any:
        self._require(name)
        vars(self)[name] = Symbol(self._tape, "read", self._title, self._toll, name)
        return vars(self)[name]

    def __setattr__(self, name: str, value: Any) -> None:
        if self._mode == "read":
            remedy = (
                f"This equation may only read `{self._title}`. A state changes through its rate, "
                "or in `start` or `jump`."
            )
            raise MistakeError("plugin.read_only", remedy)
        self._require(name)
        self._tape.append(("write", self._title, self._toll, name, number(value)))
        vars(self)[name] = value


def is_built_in(model: type) -> bool:
    return model.__module__.startswith("isc_core.model.")


def _note_result(tape: Tape, equation: Callable[..., Any], *records: Record) -> None:
    result = equation(*records)
    try:
        tape.append(("return", number(result)))
    except MistakeError as mistake:
        remedy = f"`{equation.__name__}` must return a number. {mistake}"
        raise MistakeError(mistake.code, remedy, return_of(equation)) from None


def _table(tape: Tape, title: str, names: Iterable[str], tolls: int, mode: str = "read") -> Table:
    return [_Record(tape, title, names, toll, mode) for toll in range(tolls)]


def _note_flow(tape: Tape, model: type[Controller], tolls: int) -> None:
    rates = _table(tape, "rate", model.states, tolls, "write")
    model.flow(
        _table(tape, "p", model.value_names(), tolls),
        _table(tape, "x", model.states, tolls),
        _table(tape, "seen", SEEN, tolls),
        rates,
    )
    if not any(step[0] == "write" for step in tape):
        remedy = "`flow` sets no rate. Set `rate[i].u_hat` for each toll, or define `rates`."
        raise MistakeError("plugin.rates", remedy, return_of(model.flow))


def _controller_tape(model: type[Controller], tolls: int) -> Tape:
    tape: Tape = [
        ("layout", model.value_names(), model.states, model.toll_states, model.error_weight),
        ("role", model.reads, issubclass(model, SeekingController)),
        ("own", *filter(model.overrides, EQUATIONS)),
    ]
    _note_flow(tape, model, tolls)
    p = _Record(tape, "p", model.value_names(), 0, "read")
    x = _Record(tape, "x", model.states, 0, "read")
    before_posting = _Record(tape, "seen", SEEN_BEFORE_POSTING, 0, "read")
    seen = _Record(tape, "seen", SEEN, 0, "read")
    _note_result(tape, model.price, p, x, before_posting)
    _note_result(tape, model.dither, p, x, before_posting)
    for name in _CHANGING_STATE:
        tape.append((name,))
        records = {"p": p, "x": _Record(tape, "x", model.states, 0, "write"), "seen": seen}
        getattr(model, name)(*(records[argument] for argument in EQUATIONS[name]))
    if model.overrides("slope"):
        _note_result(tape, model.slope, p, x, _Record(tape, "seen", SEEN, 0, "read"))
    return tape


def _objective_tape(model: type[Objective]) -> Tape:
    tape: Tape = [("layout", list(declared(model)), model.tracks_density)]
    p = _Record(tape, "p", declared(model), 0, "read")
    _note_result(tape, model.cost, p, _Record(tape, "sensed", SENSED, 0, "read"))
    return tape


def _tape(model: type[Controller] | type[Objective], tolls: int) -> Tape:
    with located():
        if issubclass(model, Objective):
            return _objective_tape(model)
        return _controller_tape(model, tolls)


def fingerprint(model: type[Controller] | type[Objective], tolls: int) -> str:
    """A hash of all that a kernel takes from this class, as its equations behave just now.

    It is never remembered, since a notebook may change a constant without defining the class again.
    """
    return hashlib.sha256(repr(_tape(model, tolls)).encode()).hexdigest()[:16]


def names_read(model: type[Controller] | type[Objective], title: str) -> list[str]:
    """What its equations read from the record of this title, in the order of first use."""
    names = [step[3] for step in _tape(model, 1) if step[:2] == ("read", title)]
    return list(dict.fromkeys(names))


def has_ideal_flow(model: type[SeekingController]) -> bool:
    """Whether its `imitated_flow` can do with the true slope alone."""
    tape: Tape = []
    try:
        model.imitated_flow(
            _table(tape, "p", model.value_names(), 1),
            _table(tape, "x", model.states, 1),
            _table(tape, "seen", ["gradient"], 1),
            _table(tape, "rate", model.states, 1, "write"),
        )
    except MistakeError:
        return False
    return True

"""Writes to the fields of a record in some of a block's runs, and leaves the others alone."""

from isc_core.model.maths import Record, Value, where


def change(record: Record, chosen: Value, **values: Value) -> None:
    """Set fields in the chosen runs only."""
    for name, value in values.items():
        setattr(record, name, where(chosen, value, getattr(record, name)))


def add(record: Record, chosen: Value, **values: Value) -> None:
    for name, value in values.items():
        setattr(record, name, getattr(record, name) + where(chosen, value, 0.0))

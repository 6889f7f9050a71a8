"""Expects a refusal or a warning by its code or its field, whatever its wording."""

from contextlib import contextmanager

import pytest

from isc_core import InputError


@contextmanager
def refused(code, *named, kind=InputError):
    """`named` are the files, values or options that the message must mention.

    A `code` of None is for a refusal that has none, and is known by what it names alone.
    """
    with pytest.raises(kind) as refusal:
        yield refusal
    if code is None:
        assert named
    else:
        assert refusal.value.code == code, refusal.value
    assert [each for each in named if each not in str(refusal.value)] == [], refusal.value


@contextmanager
def refused_field(field, *named):
    with pytest.raises(InputError) as refusal:
        yield refusal
    assert field in refusal.value.fields, refusal.value
    assert [each for each in named if each not in str(refusal.value)] == [], refusal.value


@contextmanager
def warned(code, **figures):
    """The first warning is a finding with this code, and with these figures among its own."""
    with pytest.warns(UserWarning) as caught:
        yield
    finding = caught[0].message.args[0]
    assert finding.code == code
    assert {name: finding.figures[name] for name in figures} == figures

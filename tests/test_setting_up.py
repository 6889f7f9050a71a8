"""What tasks.py does on a machine that the pinned versions do not suit."""

import subprocess

import pytest

import tasks


def pip_that_fails(monkeypatch, times):
    calls = []

    def python(*arguments):
        calls.append(arguments)
        if len(calls) <= times:
            raise subprocess.CalledProcessError(1, "pip")

    monkeypatch.setattr(tasks, "python", python)
    return calls


def test_the_pins_are_used_where_they_install(monkeypatch):
    calls = pip_that_fails(monkeypatch, times=0)
    tasks.install_pins_or_ranges("requirements.txt")
    assert [call[-2:] for call in calls] == [("-r", "requirements.txt")]


def test_the_ranges_stand_in_for_pins_that_have_no_wheels(monkeypatch):
    calls = pip_that_fails(monkeypatch, times=1)
    tasks.install_pins_or_ranges("requirements.txt")
    assert any(argument.startswith("numpy>=") for argument in calls[1])
    assert all(tasks.WHEELS_ONLY in call for call in calls)


def test_a_failed_installation_says_what_is_supported(monkeypatch):
    pip_that_fails(monkeypatch, times=2)
    with pytest.raises(SystemExit, match=r"3\.11 to 3\.14"):
        tasks.install_pins_or_ranges("requirements.txt")
    assert "3.11 to 3.14" in (tasks.ROOT / "README.md").read_text(encoding="utf-8")


def test_an_intel_mac_is_refused_before_anything_is_installed(monkeypatch):
    monkeypatch.setattr("platform.system", lambda: "Darwin")
    monkeypatch.setattr("platform.machine", lambda: "x86_64")
    monkeypatch.setattr(tasks, "install", pytest.fail)
    with pytest.raises(SystemExit, match="Intel Mac"):
        tasks.main("run")

"""The scripts in examples/ run, keep to the public API, and print what they set out to show."""

import re
import runpy

import pytest

import isc_core
from tests.expecting import warned
from tests.processes import ROOT

EXAMPLES = ROOT / "examples"


def printed_by(name: str, capsys: pytest.CaptureFixture[str]) -> str:
    runpy.run_path(str(EXAMPLES / name), run_name="__main__")
    return capsys.readouterr().out


def test_each_example_is_in_the_manual_and_imports_only_public_names() -> None:
    manual = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8")
    for script in EXAMPLES.glob("*.py"):
        assert f"(../../examples/{script.name})" in manual
        imports = re.findall(r"^from (isc_core\S*) import (.+)", script.read_text("utf-8"), re.M)
        assert [module for module, _ in imports] == ["isc_core"]
        assert set(imports[0][1].split(", ")) <= set(isc_core.__all__)


def test_fxisc_wins_the_race_and_too_high_a_gain_fails(capsys: pytest.CaptureFixture[str]) -> None:
    text = printed_by("race_in_the_lab.py", capsys)
    tmse = dict(re.findall(r"^(\w+): settled, tMSE (\S+)", text, re.M))
    assert float(tmse["fxisc"]) < float(tmse["hmisc"]) < float(tmse["gisc"])
    assert "k = 10: unsettled" in text
    assert "k = 1000: diverged" in text


def test_a_high_toll_buys_the_standard_with_delay(capsys: pytest.CaptureFixture[str]) -> None:
    lines = printed_by("price_a_freeway.py", capsys).splitlines()
    tolls, delay, revenue, _, at_45_mph = zip(
        *(map(int, re.findall(r"\d+", line)) for line in lines), strict=True
    )
    assert tolls == (1, 2, 4, 8)
    assert at_45_mph[0] < 90 <= at_45_mph[-1]
    assert delay[0] < delay[-1]
    assert 0 < revenue[0] < revenue[-1]


def test_a_sign_holds_its_toll_and_then_falls_back(capsys: pytest.CaptureFixture[str]) -> None:
    with warned("live.no_reading", falls_back=True):
        text = printed_by("run_a_sign.py", capsys)
    assert text.splitlines() == [
        "With readings: $4.00, live",
        "One reading lost: $4.00, holding",
        "Half an hour without: $2.50, fallback",
    ]

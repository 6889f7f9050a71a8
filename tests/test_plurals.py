import re
from types import SimpleNamespace

from isc_core import load_scenario, simulate
from isc_core.freeway.descriptions import road_sentence
from isc_core.freeway.verdicts import achievement
from isc_core.lab.verdicts import remarks
from isc_core.wording import counted, quantity


def test_one_of_a_thing_is_singular():
    assert [counted(n, "hour") for n in (1.0, 1.5, 1200)] == ["1 hour", "1.5 hours", "1,200 hours"]
    assert [quantity(n, "miles") for n in (1.001, 21)] == ["1 mile", "21 miles"]
    assert achievement(SimpleNamespace(delay_hours=1.2), "delay") == "1 hour of delay"


def test_a_run_of_one_hour_or_one_start_says_so(short):
    road = load_scenario("freeway-one-zone").replace({"run.minutes": 60})
    assert road_sentence(road).endswith("cover 05:00 to 06:00.")
    jammed = short.alone(0).replace({"run.starts": 1, "run.u0": -14, "gisc.k": 1e-4})
    assert re.search(r"1 of 1 initial condition\b", remarks(simulate(jammed))[0])

"""SUMO is given the scenario's road, and `check` reports what it did."""

import csv
import io
import json
import sys
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import libsumo
import psutil
import pytest
from flask import Flask

from components.jobs.board import JobBoard
from components.jobs.request import LONGEST_SECONDS, JobRequest
from components.server.config import Config
from components.storage.store import Store
from isc_core import check, simulate
from isc_core.cli import main
from isc_core.freeway.figures import figures_of
from isc_core.scenario.links import to_token
from isc_core.tasks.sumo import processes
from isc_core.tasks.sumo.files import CONFIGURATION
from isc_core.tasks.sumo.job import CheckJob
from isc_core.tasks.sumo.measures import totals_of
from isc_core.tasks.sumo.worker import Request, run
from tests.expecting import refused
from tests.freeway.roads import REFERENCE, freeway, plain, reference
from tests.processes import running, wait_until

NAME = '</edge><a b="&\x01'
SHORT = reference("freeway-three-zones").replace(
    {
        "run.minutes": 20,
        "run.starts": 1,
        "days.start_hour": 7,
        "controllers": [{"kind": "fixed", "toll": 0.5}, {"kind": "density_formula"}],
        "highway.sections.1.name": NAME,
        "days.incidents": [{"start_minutes": 5, "minutes": 5, "capacity_cut": 0.5, "segment": 4}],
    }
)


@pytest.fixture(scope="module")
def opinion():
    return check(SHORT)


@pytest.mark.parametrize(
    ("lanes", "capacity", "drop", "cut"),
    [(1, 1650, 0, 0), (3, 2000, 0, 0), (5, 1900, 0.1, 0), (3, 2000, 0.07, 0.4)],
)
def test_a_bottleneck_passes_the_scenarios_capacity(tmp_path, lanes, capacity, drop, cut):
    incident = {"start_minutes": 0, "minutes": 30, "capacity_cut": cut, "segment": 2}
    road = freeway(
        [plain(1, lanes + 1), plain(1, lanes) | {"general_capacity": capacity}],
        changes={
            "highway.demand": 1.2 * lanes * capacity,
            "highway.capacity_drop": drop,
            "days.demand": [],
            "days.incidents": [incident],
            "run.minutes": 25,
        },
    )
    day = run(Request(road, 1.0, 0), tmp_path).record
    flow = day.miles[10:, 0, -1].sum() / 0.2 * 4
    assert flow == pytest.approx(lanes * capacity * (1 - drop) * (1 - cut), rel=0.02)


def test_four_lanes_can_be_entered_at_nearly_their_capacity(tmp_path):
    road = freeway(
        [plain(1, 4)], changes={"highway.demand": 7700, "days.demand": [], "run.minutes": 15}
    )
    assert run(Request(road, 1.0, 0), tmp_path).record.at_entrance.max() < 10


@pytest.mark.parametrize("index", range(4))
def test_fixed_tolls_give_what_was_measured_in_sumo_before(tmp_path, index):
    policy = reference("two-simulators").alone(index)
    measured = json.loads((REFERENCE / "two-simulators.measured.json").read_text())
    found = figures_of(totals_of(policy, [run(Request(policy, 1.0, 0), tmp_path).record]))
    for name, value in measured["controllers"][index]["sumo_meso"].items():
        assert getattr(found, name) == pytest.approx(value, rel=0.15)


def test_both_sides_have_the_same_keys_and_the_same_traffic(opinion):
    raced = simulate(SHORT).summary()["controllers"]
    for each, own in zip(opinion.summary()["controllers"], raced, strict=True):
        assert each["model"] == own["freeway"]
        assert each["sumo"].keys() == own["freeway"].keys()
        for name in ("vehicles_arrived", "vehicles_left", "vehicle_hours"):
            assert each["sumo"][name] == pytest.approx(each["model"][name], rel=0.15)
        assert each["sumo"]["revenue"] > 0


def test_the_exported_files_run_by_themselves_and_names_stay_text(opinion, tmp_path):
    zipfile.ZipFile(io.BytesIO(opinion.sumo_files.tobytes())).extractall(tmp_path)
    names = {
        edge.get("name") for edge in ElementTree.parse(tmp_path / "freeway.net.xml").iter("edge")
    }
    assert names == {None, NAME.replace("\x01", " ")}
    libsumo.start(["sumo", "-c", str(tmp_path / CONFIGURATION)])
    try:
        libsumo.simulationStep(1200)
        driving = libsumo.vehicle.getIDCount()
    finally:
        libsumo.close()
    assert driving == pytest.approx(opinion.pairs[0].sumo.figures.vehicles_remaining, rel=0.1)


def test_the_days_first_vehicles_are_not_drawn_as_a_queue(opinion):
    first_minutes = opinion.no_toll.sumo.speeds[:, :3]  # later means take in the crash
    assert first_minutes[first_minutes > 0].min() >= 45


def changed(opinion, side, **by_policy):
    pairs = []
    for index, pair in enumerate(opinion.policies.values()):
        own = getattr(pair, side)
        figures = replace(own.figures, **{name: each[index] for name, each in by_policy.items()})
        pairs.append(replace(pair, **{side: replace(own, figures=figures)}))
    return replace(opinion, pairs=tuple(pairs[:-1]), no_toll=pairs[-1])


@pytest.mark.parametrize(
    ("delays", "meets", "said", "disagreements"),
    [
        (
            (1050, 1900, 800),
            (True, True, False),
            {
                "sumo.choice_holds": {"label": "Fixed"},
                "freeway.against_no_toll": {"added_delay_hours": 250},
            },
            0,
        ),
        (
            (1050, 1900, 800),
            (True, True, True),
            {"sumo.choice_beaten": {"best_in_sumo": ["No toll"]}},
            1,
        ),
        (
            (1500, 1200, 800),
            (True, True, False),
            {"sumo.order_changes": {"swapped": [["Fixed", "Minnesota"]]}},
            2,
        ),
        ((1000, 2000, 800), (False, True, False), {"sumo.choice_misses": {"label": "Fixed"}}, 1),
    ],
)
def test_the_finding_says_whether_the_choice_and_the_order_hold(
    opinion, delays, meets, said, disagreements
):
    ours = changed(
        opinion,
        "model",
        delay_hours=(1000, 2000, 800),
        meets_federal_standard=(True, True, False),
        revenue=(1, 1, 0),
    )
    both = changed(
        ours, "sumo", delay_hours=delays, meets_federal_standard=meets, revenue=(1, 1, 0)
    )
    for side in ("model", "sumo"):
        both = changed(both, side, share_at_45_mph=(0.9, 0.9, 0.9))
    found = {part.code: part.figures for part in both.finding().parts}
    for code, figures in said.items():
        assert figures.items() <= found[code].items()
    assert len(both.disagreements()) == disagreements


def test_a_wide_gap_in_time_at_speed_is_listed_though_both_miss_the_standard(opinion):
    alike = {
        "delay_hours": (1000,) * 3,
        "revenue": (0,) * 3,
        "meets_federal_standard": (False,) * 3,
    }
    ours = changed(opinion, "model", share_at_45_mph=(0.41, 0.41, 0.41), **alike)
    both = changed(ours, "sumo", share_at_45_mph=(0.45, 0.41, 0.71), **alike)
    assert [each.figures["label"] for each in both.disagreements()] == ["No toll"]
    assert (len(both.doubts("No toll")), both.doubts("Fixed")) == (1, [])


def test_the_finding_is_about_the_policy_that_was_proposed(opinion):
    meeting = {"delay_hours": (1000, 2000, 800), "meets_federal_standard": (True,) * 3}
    both = changed(changed(opinion, "model", **meeting), "sumo", **meeting)
    assert both.finding().figures["label"] == "No toll"
    assert replace(both, proposed="Minnesota").finding().figures["label"] == "Minnesota"


def test_no_toll_is_checked_though_the_scenario_does_not_list_it(opinion):
    summary = opinion.summary()
    assert [each["kind"] for each in summary["controllers"]] == ["fixed", "density_formula"]
    assert summary["no_toll"]["model"] == simulate(SHORT).summary()["no_toll"]
    assert summary["no_toll"]["sumo"]["revenue"] == 0 < summary["no_toll"]["sumo"]["vehicles_left"]
    assert summary["days"] == 1


def test_the_spreadsheet_has_a_column_for_each_class(opinion):
    row = next(csv.DictReader(io.StringIO(opinion.to_csv())))
    assert [float(row[f"paid_{n}"]) for n in (1, 2, 3)] == pytest.approx(
        [float(row["revenue"]), 0, 0]
    )


def test_checking_no_policies_is_refused(capsys):
    assert main(["check", "freeway-one-zone", "--first", "0"]) == 2
    assert "--first must be 1 or more" in capsys.readouterr().err


def test_a_crash_in_sumo_is_an_error_and_nothing_more(monkeypatch):
    dying = "import os, sys; print('out of cheese', file=sys.stderr, flush=True); os._exit(139)"
    monkeypatch.setattr(processes, "WORKER", (sys.executable, "-c", dying))
    with refused("sumo.stopped", "out of cheese"):
        check(SHORT)


def test_cancelling_ends_its_processes():
    before, started = set(psutil.Process().children()), []

    def cancel(share):
        started.extend(set(psutil.Process().children()) - before)
        raise TimeoutError

    with pytest.raises(TimeoutError):
        check(SHORT, progress=cancel)
    assert started
    assert not any(each.is_running() for each in started)


def test_its_processes_end_and_clear_up_when_their_parent_is_killed(tmp_path):
    script = """
from isc_core import check
from isc_core.tasks.sumo import processes
from tests.freeway.roads import reference
processes._MOST_PROCESSES = 1
check(reference("freeway-three-zones").alone(0), days=1)
"""
    with running([sys.executable, "-c", script], {"TMPDIR": str(tmp_path)}) as parent:
        wait_until(lambda: list(tmp_path.glob("*/freeway.rou.xml")))
        (worker,) = psutil.Process(parent.pid).children()
        parent.kill()

    def has_ended():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(has_ended)
    assert not list(tmp_path.iterdir())


def test_without_sumo_the_command_says_how_to_get_it(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "libsumo", None)
    assert main(["check", "freeway-one-zone"]) == 2
    assert "pip install '.[sumo]'" in capsys.readouterr().err


def test_too_much_driving_is_refused_at_once():
    with refused("sumo.too_much_driving"):
        check(SHORT.replace({"run.minutes": 2000}), days=64, progress=pytest.fail)


@pytest.mark.parametrize(
    "scenario",
    [
        reference("freeway-three-zones"),
        freeway([plain(0.2, 1)], changes={"highway.demand": 100, "run.minutes": 2880}),
    ],
    ids=["much traffic", "many steps"],
)
def test_the_page_refuses_a_check_that_would_outlast_a_job(monkeypatch, tmp_path, scenario):
    monkeypatch.setattr(processes, "CORES", 1)
    scenario = scenario.replace({"controllers": [{"kind": "fixed", "toll": t} for t in (1, 2)]})
    request = JobRequest(kind="check", scenario=to_token(scenario), settings={"days": 32})
    request.job().check()  # the command has no such limit
    config = Config(cache_dir=tmp_path)
    with refused("sumo.too_slow_for_a_job", "10"):
        JobBoard(config, Store(config, Flask(__name__))).start(request)


def test_more_cores_admit_a_longer_check(monkeypatch):
    job = CheckJob.of(scenario=reference("freeway-three-zones"), days=16)
    monkeypatch.setattr(processes, "CORES", 2)
    job.require_done_in(LONGEST_SECONDS)
    monkeypatch.setattr(processes, "CORES", 1)
    with refused("sumo.too_slow_for_a_job"):
        job.require_done_in(LONGEST_SECONDS)

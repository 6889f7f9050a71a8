import json
import os
import threading
from datetime import date, timedelta

import pytest

from isc_core import load_scenario
from isc_core.cli import learn, main

TABLE = """date,hour,zone,revenue,share_slow,traffic
2027-03-15,06:00,1,1200.5,0,31000
2027-03-15,07:30,1,2400.25,0.25,31000
"""
SLOTS = [{"hour": 6, "tolls": [2]}, {"hour": 7.5, "tolls": [4]}]


@pytest.fixture
def state(tmp_path):
    controllers = [{"kind": "schedule", "slots": SLOTS}]
    road = load_scenario("freeway-one-zone").replace({"controllers": controllers})
    (tmp_path / "road.json").write_text(road.to_json(), encoding="utf-8")
    assert main(["learn", f"{tmp_path}/state.json", "--start", f"{tmp_path}/road.json"]) == 0
    return tmp_path / "state.json"


def give(state, text, encoding="utf-8"):
    state.with_name("day.csv").write_bytes(text.encode(encoding))
    return main(["learn", str(state), str(state.with_name("day.csv"))])


def hidden_files(state):
    return {path.name for path in state.parent.glob(".*")}


def test_the_same_day_twice_counts_once(state, capsys):
    first, _ = state.read_bytes(), capsys.readouterr()
    assert give(state, TABLE) == 0
    second, tolls = state.read_bytes(), capsys.readouterr().out
    assert second != first
    assert tolls.startswith("hour,zone,toll\n06:00,1,")
    assert give(state, TABLE) == 0
    assert (state.read_bytes(), capsys.readouterr().out) == (second, tolls)
    assert give(state, TABLE.replace("-15", "-12")) == 2
    assert main(["learn", str(state), "--start", "freeway-one-zone"]) == 2
    assert state.read_bytes() == second


def test_a_spreadsheets_table_reads_like_the_plain_one(state):
    fresh = state.read_bytes()
    give(state, TABLE)
    plain = state.read_bytes()
    state.write_bytes(fresh)
    saved = (
        "Daily report\r\n\r\nDate;Slot;Revenue (€);Time slow;Vehicles\r\n"
        "15.03.2027;7:30 AM;2.400,25 €;25%;31000\r\n15.03.2027;6;1.200,50 €;0%;\r\n"
        "Total;;3.600,75 €;;\r\n"
    )
    assert give(state, saved, "utf-16") == 0
    assert state.read_bytes() == plain


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2400.25", "n/a", "revenue of 07:30 in zone 1 is 'n/a'"),
        (",0.25,", ",25,", "a share from 0 to 1"),
        ("07:30", "06:00", "two rows"),
        ("07:30", "08:00", "No time slot starts at '08:00'"),
        ("2027-03-15,07:30,1,2400.25,0.25,31000\n", "", "no figures for 07:30"),
        ("2027-03-15", "03/04/2027", "--date"),
        ("15,07", "16,07", "several dates"),
        ("traffic", "other", "headed traffic"),
        ("zone", "toll", "not those that the learner asked for"),
    ],
)
def test_a_bad_table_changes_nothing(state, capsys, old, new, cause):
    before = state.read_bytes()
    assert give(state, TABLE.replace(old, new)) == 2
    assert cause in capsys.readouterr().err
    assert state.read_bytes() == before


def test_a_full_disk_leaves_the_old_state(state, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    before = state.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    assert give(state, TABLE) == 2
    assert state.read_bytes() == before
    assert hidden_files(state) <= {".state.json.lock"}


def test_the_next_command_clears_the_draft_of_a_save_that_was_killed(state):
    give(state, TABLE)
    state.with_name(".state.json.draft").write_text('{"format": "toll')
    assert give(state, TABLE) == 0
    assert hidden_files(state) <= {".state.json.lock"}


def test_two_commands_at_once_both_count(state, monkeypatch):
    later = state.with_name("later.csv")
    later.write_text(TABLE.replace("-15", "-16"))
    second, save = (
        threading.Thread(target=main, args=[["learn", str(state), str(later)]]),
        learn._save,
    )

    def save_once_the_second_has_had_its_chance(*arguments):
        if threading.current_thread() is not second:
            second.start()
            second.join(0.2)
        save(*arguments)

    monkeypatch.setattr(learn, "_save", save_once_the_second_has_had_its_chance)
    assert give(state, TABLE) == 0
    second.join()
    assert json.loads(state.read_text())["dates"] == ["2027-03-15", "2027-03-16"]


def test_a_date_in_the_future_bars_no_real_one(state, capsys):
    def dated(days_ahead):
        return give(state, TABLE.replace("2027-03-15", str(date.today() + timedelta(days_ahead))))

    assert dated(45 * 365) == 2
    assert "over a year from today" in capsys.readouterr().err
    assert [dated(-5), dated(300), dated(-6), dated(-3)] == [0, 0, 2, 0]
    state.write_text(json.dumps(json.loads(state.read_text()) | {"dates": ["2072-03-15"]}))
    assert dated(-2) == 0


def test_it_starts_with_the_scenarios_standard_and_peaks(state, capsys):
    road, other = state.with_name("road.json"), state.with_name("other.json")
    changes = {"highway.standard_percent": 80, "days.peak_hours": [[7, 9], [16, 18]]}
    road.write_text(load_scenario(road).replace(changes).to_json())
    capsys.readouterr()
    assert main(["learn", str(other), "--start", str(road), "--proved"]) == 0
    assert json.loads(capsys.readouterr().out)["slots"] == SLOTS
    saved = json.loads(other.read_text())
    assert (saved["standard_percent"], saved["peak_hours"]) == (80, [[7, 9]])
    assert give(other, TABLE.replace("share_slow", "share under 55")) == 0


def test_a_table_may_say_how_slow_the_unpriced_time_was(state):
    road, other = state.with_name("road.json"), state.with_name("other.json")
    road.write_text(load_scenario(road).replace({"operations.hours": [[6, 9]]}).to_json())
    assert main(["learn", str(other), "--start", str(road)]) == 0
    table = """date,hour,revenue,share_slow,Slow while unpriced,traffic
2027-03-15,06:00,1200.5,0,,31000
2027-03-15,07:30,2400.25,0,20%,31000
"""
    assert give(other, table) == 0
    ((_, _, slow),) = json.loads(other.read_text())["record"]["proof"]
    assert slow == pytest.approx(0.2 / 4)

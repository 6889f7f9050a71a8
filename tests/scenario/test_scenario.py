import json
import math
from pathlib import Path

import pytest

from isc_core import InputError, load_scenario
from isc_core.scenario.files import MAX_SCENARIO_BYTES, parse_scenario
from isc_core.scenario.links import from_token, to_token
from isc_core.scenario.paths import parameters_in
from isc_core.scenario.presets import PRESET_FOLDER, PRESETS
from tests.expecting import refused

FIXTURES = Path(__file__).parent.parent / "fixtures"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"highway.rho_critical": 90},
            "highway.rho_critical (90) must be below highway.rho_jam (80).",
        ),
        (
            {"hmisc.t_reset": 0.1},
            "controllers[1].t0 (0.1) must be below controllers[1].t_reset (0.1).",
        ),
        ({"fxisc.alpha": 1}, "controllers[2].alpha (1) must be from 0.001 to 0.999."),
        ({"hmisc.sigma": 0.5}, "controllers[1].sigma (0.5) must be a whole number."),
        ({"gisc.k": math.nan}, "controllers[0].k (nan) must be"),
        ({"run.minutes": math.inf}, "run.minutes (inf) must be"),
        ({"run.starts": 10**400}, "run.starts (1000"),
        ({"run.starts": True}, "run.starts must be a number, not True."),
        ({"dither.eps_a": "big"}, "dither.eps_a must be a number, not 'big'."),
        ({"dither.omega": [1, None]}, "dither.omega must be a number"),
        ({"highway.demnd": 1}, "highway.demnd is not a known field here. Did you mean demand?"),
        ({"highway.kind": "slow"}, "highway.kind ('slow') must be one of 'fast', 'dynamic'"),
        ({"highway.kind": ["fast"]}, "highway.kind"),
        ({"controllers": [{"k": 1}]}, "controllers[0].kind is missing."),
        ({"controllers": []}, "controllers must have at least 1 entry."),
        ({"run": 3}, "run must be an object"),
        ({"run.rho0_min": 31}, "run.rho0_min (31) must be below run.rho0_max (30)."),
        ({"version": 2}, "newer Toll Tuner"),
        ({"controllers.7.k": 1}, "'controllers.7.k' is not a field"),
    ],
)
def test_a_bad_value_is_named(tour, changes, message):
    with pytest.raises(InputError) as refusal:
        tour.replace(changes)
    assert message in str(refusal.value)


@pytest.mark.parametrize("name", PRESETS)
def test_both_ends_of_every_slider_are_allowed_values(name):
    for _, parameter, _ in parameters_in(load_scenario(name)):
        assert [parameter.checked(end) for end in parameter.slider] == list(parameter.slider)


@pytest.mark.parametrize("name", PRESETS)
def test_files_and_links_keep_the_whole_scenario(name):
    scenario = load_scenario(name).replace({"name": "Ring road – ρ <b>"})
    assert parse_scenario(scenario.to_json().encode()) == scenario
    assert from_token(to_token(scenario)) == scenario


def test_a_single_start_needs_no_highest_density(tour):
    assert tour.replace({"run.starts": 1, "run.rho0_min": 45}).run.starting_densities.tolist() == [
        45
    ]


def holds(whole, part):
    if isinstance(part, dict):
        return all(holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return all(holds(*pair) for pair in zip(whole, part, strict=True))
    return whole == part


@pytest.mark.parametrize(
    "path", sorted(FIXTURES.glob("scenario-*.json")), ids=lambda path: path.stem
)
def test_stored_files_and_links_still_open_whole(path):
    scenario = load_scenario(path)
    assert holds(scenario.to_dict(), json.loads(path.read_text(encoding="utf-8")))
    assert from_token(path.with_suffix(".link").read_text()) == scenario


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_a_file_reads_the_same_however_it_was_saved(tour, encoding):
    scenario = tour.replace({"name": "Périphérique"})
    text = "\r\n" + scenario.to_json().replace("\n", "\r\n").replace(
        '"highway"', '"Highway"'
    ).replace("gisc", "GISC")
    assert parse_scenario(text.encode(encoding)) == scenario


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", ["file.empty"]),
        (bytes(range(256)), ["file.binary"]),
        (b'{"version": 1,\n oops', ["scenario.not_json", "line 2"]),
        (b"[1]", [None, "JSON object"]),
        (b'{"run": 1, "Run": 2}', ["scenario.field_twice"]),
        (b"[" * 50_000, ["scenario.nested_too_deeply"]),
        (b" " * (MAX_SCENARIO_BYTES + 1), ["scenario.file_too_large", "2 MB"]),
        (
            (PRESET_FOLDER / "tour.json").read_bytes().replace(b"2170", b"NaN"),
            [None, "highway.demand"],
        ),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_a_damaged_file_is_refused_with_the_cause(content, cause):
    with refused(*cause):
        parse_scenario(content)


def test_a_damaged_link_never_opens_as_another_scenario(tour):
    token = to_token(tour)
    for damaged in (
        "",
        "1.",
        "1.é",
        token[:-9],
        token[:40] + token[41:],
        token[:60] + "AAAA" + token[64:],
    ):
        with refused("link.damaged"):
            from_token(damaged)
    with refused("link.newer"):
        from_token("2" + token[1:])

import json

import numpy as np
import pandas as pd
import pytest

from isc_core import load_scenario, simulate
from isc_core.cli import main
from tests.freeway import oracle
from tests.freeway.roads import REFERENCE, figures, random_freeway, reference


def answers(name):
    return json.loads((REFERENCE / name).read_text(encoding="utf-8"))["controllers"]


def assert_agree(found, expected, relative, in_share):
    for name, value in expected.items():
        allowed = {"abs": in_share} if name == "share_at_45_mph" else {"rel": relative, "abs": 1e-6}
        assert found[name] == (None if value is None else pytest.approx(value, **allowed)), name


@pytest.mark.parametrize(
    "name", ["freeway-one-zone", "freeway-three-zones", "freeway-everything", "freeway-real-lane"]
)
def test_the_references_are_met(name):
    found = figures(load_scenario(REFERENCE / f"{name}.json"))
    for ours, theirs in zip(found, answers(f"{name}.expected.json"), strict=True):
        assert_agree(ours, theirs["freeway"], 0.005, 0.005)


@pytest.mark.parametrize("name", ["freeway-one-zone", "freeway-three-zones", "freeway-crash"])
def test_a_file_of_the_last_release_gives_the_figures_that_it_gave(name):
    """Each `.saved.json` is from that release's `run --json`, with every default written out."""
    saved = json.loads((REFERENCE / f"{name}.saved.json").read_text(encoding="utf-8"))
    scenario = load_scenario(saved["scenario"])
    assert scenario == reference(name)
    for ours, theirs in zip(figures(scenario), saved["controllers"], strict=True):
        assert_agree(ours, theirs["freeway"], 1e-6, 1e-9)


@pytest.mark.parametrize(("name", "index"), [("freeway-everything", 2), ("freeway-real-lane", 1)])
def test_the_oracle_meets_a_reference_too(name, index):
    scenario = load_scenario(REFERENCE / f"{name}.json").to_dict()
    found, _ = oracle.run(scenario, scenario["controllers"][index])
    assert_agree(found, answers(f"{name}.expected.json")[index]["freeway"], 1e-9, 1e-9)


@pytest.mark.parametrize(("example", "most_mph"), [(1, 1), (2, 3)])
def test_the_highway_capacity_manuals_speeds_are_met(tmp_path, example, most_mph):
    path, table = REFERENCE / f"hcm-example-{example}.json", tmp_path / "stations.csv"
    main(["run", str(path), "--stations", str(table)])
    rows = pd.read_csv(table)
    assert list(rows) == ["policy", "time", "section", "group", "flow", "speed"]
    lengths = np.diff(load_scenario(path).highway.edges)
    rows["miles"] = rows.flow * lengths[rows.section - 1]
    sums = rows.assign(hours=rows.miles / rows.speed).groupby("time")[["miles", "hours"]].sum()
    published = json.loads(path.with_suffix(".published.json").read_text())
    errors = (sums.miles / sums.hours)["00:15":] - published["speeds_by_quarter_hour"]
    assert errors.abs().mean() < most_mph


def test_fixed_tolls_are_within_a_tenth_of_sumo():
    found = figures(load_scenario(REFERENCE / "two-simulators.json"))
    pairs = zip(found, answers("two-simulators.measured.json"), strict=True)
    fixed = [(ours, theirs["sumo_meso"]) for ours, theirs in pairs if theirs["kind"] == "fixed"]
    assert len(fixed) == 4
    for ours, sumo in fixed:
        assert {name: ours[name] for name in sumo} == pytest.approx(sumo, rel=0.1)


@pytest.mark.parametrize("seed", range(48))
def test_the_kernel_agrees_with_the_oracle_on_a_random_road(seed):
    scenario = random_freeway(seed)
    ((expected, traces),), (run,) = oracle.race(scenario.to_dict()), simulate(scenario).runs
    assert_agree(run.summary()["freeway"], expected, 1e-6, 1e-9)
    np.testing.assert_allclose(run.traces.speeds, traces.pop("speeds"), atol=0.5001)
    for name, values in traces.items():
        np.testing.assert_allclose(getattr(run.traces, name), values, 1e-5, 1e-6, err_msg=name)

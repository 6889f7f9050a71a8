import pytest

from isc_core import diagnose, load_scenario, simulate
from isc_core.lab.metrics import STATUSES
from isc_core.tasks.tune.remedies import find_remedies, is_better


@pytest.mark.parametrize("name", ["paper-fast", "paper-dynamic"])
def test_remedies_come_to_an_end_and_no_controller_ends_worse(name):
    results = [simulate(load_scenario(name).replace({"run.starts": 3}))]
    while found := find_remedies(results[-1]).changes:
        before = results[-1]
        results.append(simulate(before.scenario.replace(next(iter(found.values())))))
        for old, new in zip(before.runs, results[-1].runs, strict=True):
            assert STATUSES.index(new.status) <= STATUSES.index(old.status)
            assert new.swing <= max(old.swing, 1)
        assert not is_better(before, results[-1])
        assert len(results) < 6
    assert len(results) > 1


@pytest.mark.parametrize(
    ("change", "cause", "path"),
    [
        ({"dither.eps_a": 1.85}, "It begins slowly", "controllers.0.k"),
        ({"hmisc.t_reset": 0.102}, "reset every 14.4 s", "controllers.1.t_reset"),
        ({"hmisc.k": 0.01}, "too slow for a run", "controllers.1.k"),
    ],
)
def test_a_controller_that_does_not_settle_gets_its_cause_and_a_remedy(tour, change, cause, path):
    result = simulate(tour.replace({"run.starts": 3} | change))
    (found,) = (f for f in diagnose(result.scenario, result).findings if f.level != "holds")
    assert cause in found.text
    mended = simulate(result.scenario.replace(find_remedies(result).changes[path]))
    assert {run.status for run in mended.runs} == {"settled"}

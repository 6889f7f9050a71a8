"""What an alternative is: its changes, its added lanes and its own policy."""

from isc_core import load_scenario
from isc_core.model.controllers.fixed import FixedToll
from isc_core.scenario.links import from_token, to_token
from isc_core.tasks.compare import alternatives
from tests.freeway.test_references import REFERENCE

CARPOOL = load_scenario(REFERENCE / "alternatives.json")


def policy_of(today, index):
    scenario = alternatives.applied(today, index)
    return scenario.controllers[scenario.today_index]


def test_an_alternative_runs_its_own_policy_and_leaves_today_alone():
    priced = alternatives.with_policy(CARPOOL, 1, FixedToll(toll=2.5))
    assert policy_of(priced, 1) == FixedToll(toll=2.5)
    assert priced.alternatives[1].changes == {"highway.travellers.0.pays": 1}
    assert priced.controllers == CARPOOL.controllers
    assert from_token(to_token(priced)) == priced

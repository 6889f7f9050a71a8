"""Race the paper's three controllers, then raise one's gain until it fails."""

from typing import Any

from isc_core import load_scenario, simulate


def verdict(run: dict[str, Any]) -> str:
    if run["tmse"] is None:  # a start was stopped
        return run["status"]
    return f"{run['status']}, tMSE {run['tmse']:.1f}"


tour = load_scenario("tour")
for run in simulate(tour).summary()["controllers"]:
    print(f"{run['kind']}: {verdict(run)}")

for gain in (10, 100, 1000):
    alone = tour.replace({"controllers": [{"kind": "gisc", "k": gain}]})
    print(f"gisc with k = {gain}: {verdict(simulate(alone).summary()['controllers'][0])}")

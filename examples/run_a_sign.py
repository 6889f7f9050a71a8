"""Post tolls from your own detectors, through an outage and a restart."""

from isc_core import Sign, load_scenario


def density_under(toll: float) -> float:
    """Stands for your detectors or your simulator, in veh/mi/lane."""
    return 45 - 4 * toll


def report(when: str, sign: Sign) -> None:
    print(f"{when}: ${sign.tolls[0]:.2f}, {sign.status[0]}")


sign = Sign(load_scenario("freeway-one-zone"), "pi", fallback=2.50, fallback_after_minutes=15)
for _ in range(100):  # updates of 3 minutes
    sign.step(density=[density_under(toll) for toll in sign.tolls])
report("With readings", sign)

sign.step(density=None)
report("One reading lost", sign)

sign = Sign.from_json(sign.to_json())  # as after a restart
for _ in range(9):
    sign.step(density=None)  # it warns as it falls back
report("Half an hour without", sign)

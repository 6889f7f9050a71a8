"""What does a fixed toll buy on a freeway? Delay, revenue and the 45 mph standard at each price."""

from isc_core import load_scenario, simulate

TOLLS = (1, 2, 4, 8)  # dollars

road = load_scenario("freeway-one-zone")
priced = road.replace({"controllers": [{"kind": "fixed", "toll": toll} for toll in TOLLS]})
for toll, policy in zip(TOLLS, simulate(priced).summary()["controllers"], strict=True):
    day = policy["freeway"]  # means over the scenario's days
    print(
        f"${toll}: {day['delay_hours']:.0f} hours of delay, ${day['revenue']:.0f} a day, "
        f"45 mph for {day['share_at_45_mph']:.0%} of the peak"
    )

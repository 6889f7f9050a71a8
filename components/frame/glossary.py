"""What the page's terms mean. assets/2-terms.js explains each one wherever it is written.

The table goes to the browser once, with the frame, and is never converted: so it states no unit.
"""

from isc_core.model.controllers import CONTROLLERS

_TERMS = {
    "MSE": "Mean squared error: the squared distance from the target density at one moment, "
    "averaged over the starts. Lower is better.",
    "tMSE": "The mean squared error, averaged over the whole run: one score for how far the "
    "density stayed from its target. Lower is better.",
    "density": "How full a lane is: the vehicles on a given length of it. Past a critical density, "
    "traffic slows and jams.",
    "negative toll": "A subsidy: drivers are paid to use the lane. The paper's highways need one, "
    "because too few drivers choose the lane even when it is free.",
    "dither": "A small, regular wiggle added to the toll. A seeking controller watches how traffic "
    "answers it, and so learns which way to move without a model of the drivers.",
    "ripple": "The quick rise and fall that the dither leaves in the toll and the traffic.",
    "nominal toll": "The controller's present guess at the best toll, û, before the dither is "
    "added.",
    "u*": "The best constant toll for this road. The controllers are not told it.",
    "gain": "How strongly a controller reacts. Too little is slow, and too much oscillates.",
    "washout": "A filter that takes the slow part out of the measured cost, which calms the toll.",
    "over starts": "Each controller runs several times, from different starting densities.",
    "settled": "The run came close to its goal, and stayed there to the end.",
    "road varies": "Demand or capacity keeps changing, so there is nothing to settle on. Go by "
    "the score.",
    "overshoot": "How far the density, averaged over a dither period, goes past the target.",
    "swing": "The toll's largest move within one dither period: what a driver would notice.",
    "gridlock": "The lane has jammed. A jam barely answers the toll, so it tends to last.",
    "fold": "The toll below which free flow is impossible, and only gridlock remains.",
    "equilibria": "The densities at which as many vehicles leave as enter. Traffic returns to a "
    "stable one, and drifts away from an unstable one.",
    "curvature": "How sharply the cost rises on either side of the best toll. The sharper it is, "
    "the faster a given gain learns.",
    "time scales": "How quickly the road, the dither and the learning each move. The theory needs "
    "each to be much slower than the one before.",
}


def glossary() -> dict[str, str]:
    """The names of the policies, as each kind defines its own, and then the general terms."""
    names: dict[str, str] = {}
    for model in CONTROLLERS.values():
        names |= model.definitions
    return names | _TERMS

"""What the page's terms mean. assets/2-terms.js explains each one wherever it is written.

The table goes to the browser once, with the frame, and is never converted: so it states no unit.
"""

from isc_core.model.controllers import CONTROLLERS

_TERMS = {
    "MSE": "Mean squared error: the squared distance from the target density at one moment, "
    "averaged over the initial conditions. Lower is better.",
    "tMSE": "The mean squared error, averaged over the whole run: one score for how far the "
    "density stayed from its target. Lower is better.",
    "density": "How full a lane is: the vehicles on a given length of it. Past a critical "
    "density, traffic slows and jams.",
    "negative toll": "A subsidy: drivers are paid to use the lane. The paper's highways need "
    "one, because too few drivers choose the lane even when it is free.",
    "dither": "A small, regular oscillation added to the toll. An extremum seeking controller "
    "watches how traffic responds to it, and so learns which way to move the toll without a model "
    "of the drivers.",
    "ripple": "The quick rise and fall that the dither leaves in the toll and the traffic.",
    "nominal toll": "The controller's current estimate of the best toll, û, before the dither is "
    "added.",
    "u*": "The best constant toll for this road. The controllers do not know it.",
    "gain": "How strongly a controller reacts. Too little is slow, and too much oscillates.",
    "washout": "A high-pass filter that removes the slowly changing part of the measured cost, "
    "which reduces the ripple in the toll.",
    "initial conditions": "The densities that the runs begin from. Each controller is run once "
    "from each of them.",
    "settled": "The run came close to its goal, and stayed there to the end.",
    "road varies": "Demand or capacity keeps changing, so the toll has no fixed value to settle "
    "on. Compare the scores instead.",
    "overshoot": "How far the density, averaged over a dither period, goes past the target.",
    "swing": "The toll's largest move within one dither period: what a driver would notice.",
    "gridlock": "The lane has jammed. A jam barely responds to the toll, so it tends to last.",
    "fold": "The toll below which free flow is impossible, and only gridlock remains.",
    "equilibria": "The densities at which as many vehicles leave as enter. Traffic returns to a "
    "stable one, and drifts away from an unstable one.",
    "curvature": "How sharply the cost rises on either side of the best toll. The sharper it is, "
    "the faster a given gain learns.",
    "time scales": "How fast the road, the dither and the learning each change. The theory needs "
    "them to be separated, with each much slower than the one before.",
    "extremum seeking": "A way to find the best setting without a model: add a small oscillation "
    "(the dither), measure how the cost responds, and move in the direction that lowers it.",
    "demodulation": "Multiplying the measured cost by the dither's own wave. On average, the "
    "product is the slope of the cost.",
    "phase lag": "How far the road's response trails the dither, in degrees of one cycle. Beyond "
    "90°, the estimated slope has the wrong sign.",
}


def glossary() -> dict[str, str]:
    """The names of the policies, as each kind defines its own, and then the general terms."""
    names: dict[str, str] = {}
    for model in CONTROLLERS.values():
        names |= model.definitions
    return names | _TERMS

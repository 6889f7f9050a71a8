"""The scenarios that ship, each with a title and what it shows. The tests check the claims."""

from pathlib import Path

PRESET_FOLDER = Path(__file__).parent
DEFAULT_PRESET = "four-controllers"
DEFAULT_FREEWAY = "freeway-one-zone"  # where a road is needed and none is given
OPENING_FREEWAY = "freeway-decision"  # what the page opens on

# By group: each preset's name, and its title.
GROUPS = {
    "Start here": {
        "four-controllers": "Four controllers, one toll",
        "slow-dither": "A slow, visible dither",
        "tour": "Three controllers, one toll",
    },
    "The paper's examples": {
        "paper-fast": "Fast drivers, as printed",
        "paper-fast-separated": "Fast drivers, time scales apart",
        "paper-dynamic": "Driver dynamics, as printed",
        "paper-dynamic-separated": "Driver dynamics, time scales apart",
    },
    "Toward a real road": {
        "corridor": "Three tolls in a row",
        "rush-hour": "A working day",
        "incident": "An hour's incident",
        "revenue": "Seeking the most revenue",
    },
    "Freeways with queues": {
        "freeway-decision": "A carpool lane to price",
        "freeway-one-zone": "Morning peak, one toll",
        "freeway-three-zones": "Morning peak, three tolls",
        "freeway-crash": "A crash in the peak",
        "freeway-carpool": "A carpool lane today",
        "i-880": "I-880, fitted to its detectors",
    },
}
TITLES = {name: title for titles in GROUPS.values() for name, title in titles.items()}

# Shown through `wording.authored`.
PRESETS = {
    "four-controllers": (
        "The paper's three controllers, and a data-enabled one that is not in the paper, search "
        "for the best toll on an invented road. All four find it. Their ranking depends on their "
        "gains, so read each score beside its swing."
    ),
    "slow-dither": (
        "A dither that is slow and large enough to watch, for the How it works tab. All four "
        "controllers find the best toll, with gains that are chosen to be easy to follow."
    ),
    "tour": (
        "The paper's highway, with gains that keep the time scales apart. With these gains "
        "fixed-time beats momentum, and momentum beats the plain gradient."
    ),
    "paper-fast": (
        "The paper's first example with its printed gains. The paper ranks GISC last, but here "
        "it wins: its toll ripples by {dollars}, which is not the slow learning that the theory "
        "describes. Compare the same example with its time scales apart."
    ),
    "paper-fast-separated": (
        "The paper's first example with a hundredth of the gain and a quicker highway. With the "
        "time scales apart, the paper's ranking appears: HMISC and FxISC ahead of GISC."
    ),
    "paper-dynamic": (
        "The paper's second example with its printed gains. The dither is far quicker than the "
        "drivers, so neither controller can feel the slope, and GISC is ahead, against the "
        "paper's ranking. Compare the same example with its time scales apart."
    ),
    "paper-dynamic-separated": (
        "The paper's second example with a slower, larger dither and quicker drivers. "
        "HMISC is now ahead of GISC, as the paper reports."
    ),
    "corridor": (
        "Three segments in a row, each with its own toll and dither frequency. The general lanes "
        "congest, so the best tolls are positive, and one measured cost is enough to find "
        "all three."
    ),
    "rush-hour": (
        "A working day under real sign rules and noisy sensors. Tuned PI holds the density best; "
        "tuned GISC with washout trails it, as demand moves faster than a dither can learn. "
        "Minnesota's formula is as published, and does not aim at this target."
    ),
    "incident": (
        "A crash takes a fifth of the general lanes' capacity for an hour. Tuned PI and the tuned "
        "formula answer the first reading; GISC, which must feel for the slope, loses."
    ),
    "revenue": (
        "No set point to track: from a {$2} toll, all three seeking controllers find the one that "
        "earns most, and come within 3% of the best fixed toll, which was chosen in hindsight."
    ),
    "freeway-decision": (
        "An invented carpool lane runs half empty beside a long queue. Letting solo drivers pay "
        "shortens the queue and keeps the lane fast; opening it to all would slow it."
    ),
    "freeway-one-zone": (
        "A morning peak at a merge, with one toll. With no toll the express lane jams with the "
        "rest. A toll buys a reliable lane, and costs some delay: least under PI, and most under "
        "a high fixed toll."
    ),
    "freeway-three-zones": (
        "{12 miles|Twelve miles} with ramps and three tolls. A high fixed toll jams the general "
        "lanes until their queue blocks the access points, and then the express lane is slow too."
    ),
    "freeway-crash": (
        "A crash at 07:15 blocks two fifths of the general lanes' capacity for half an hour. The "
        "queue outlasts it by far, and feedback raises the toll to keep the express lane moving."
    ),
    "freeway-carpool": (
        "Solo drivers are barred, so the lane runs fast and over half empty beside a queue. Let "
        "them pay to use it, or open it to all, and most of everyone's delay goes."
    ),
    "i-880": (
        "Northbound under its mean tolls of May and June 2021, and a table learned from them. "
        "Most of the lane's users pay nothing, and it falls below {45 mph} in the afternoon. "
        "Fitted to Caltrans PeMS and the lane's toll log, as published in zhangz73/hov; the "
        "value of time is assumed."
    ),
}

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
        "Four extremum seeking controllers search for the best toll on an invented road. Three "
        "are from the paper, and the data-enabled one is not. All four find the best toll. "
        "Their ranking depends on their gains, so compare each score together with its toll "
        "swing."
    ),
    "slow-dither": (
        "A dither that is slow and large enough to watch, for the How it works tab. All four "
        "controllers find the best toll, with gains that are chosen to be easy to follow."
    ),
    "tour": (
        "The paper's highway, with gains that keep the time scales separated. With these gains, "
        "the fixed-time controller beats the momentum controller, which beats the plain "
        "gradient controller."
    ),
    "paper-fast": (
        "The paper's first example with its printed gains. The paper ranks GISC last, but here "
        "it wins. Its toll ripples by whole {dollars}, which is not the slow learning that the "
        "theory describes. Compare the same example with its time scales apart."
    ),
    "paper-fast-separated": (
        "The paper's first example with a hundredth of the gain and a faster highway. With the "
        "time scales separated, the paper's ranking appears: HMISC and FxISC ahead of GISC."
    ),
    "paper-dynamic": (
        "The paper's second example with its printed gains. The dither is much faster than the "
        "drivers can respond, so neither controller can measure the slope. GISC comes out "
        "ahead, contrary to the paper's ranking. Compare the same example with its time scales "
        "apart."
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
        "A working day with realistic sign rules and noisy sensors. Tuned PI feedback holds the "
        "density best. Tuned GISC with a washout filter does worse, because demand changes "
        "faster than extremum seeking can learn. Minnesota's formula is used as published, and "
        "does not aim at this target."
    ),
    "incident": (
        "A crash removes a fifth of the general lanes' capacity for an hour. Tuned PI feedback "
        "and the tuned formula react to the first reading. GISC loses, because it must first "
        "measure the slope."
    ),
    "revenue": (
        "The goal is revenue, so there is no set point to track. Starting from a {$2} toll, all "
        "three extremum seeking controllers find the toll that earns the most. They come within "
        "3% of the best fixed toll, which was chosen in hindsight."
    ),
    "freeway-decision": (
        "An invented carpool lane runs half empty beside a long queue. Letting solo drivers pay "
        "shortens the queue and keeps the lane fast; opening it to all would slow it."
    ),
    "freeway-one-zone": (
        "A morning peak at a merge, with one toll. With no toll the express lane jams along with "
        "the general lanes. A toll keeps the express lane reliable but adds some delay overall. "
        "It adds least under PI control, and most under a high fixed toll."
    ),
    "freeway-three-zones": (
        "{12 miles|Twelve miles} with ramps and three tolls. A high fixed toll jams the general "
        "lanes until their queue blocks the access points, and then the express lane is slow too."
    ),
    "freeway-crash": (
        "A crash at 07:15 blocks 40% of the general lanes' capacity for half an hour. The queue "
        "lasts far longer than the crash, and feedback control raises the toll to keep the "
        "express lane moving."
    ),
    "freeway-carpool": (
        "Solo drivers are barred, so the lane runs fast and more than half empty beside a queue. "
        "Letting them pay to use it, or opening it to all, removes most of the delay."
    ),
    "i-880": (
        "Northbound I-880 under its mean tolls of May and June 2021, and under a density lookup "
        "table learned from them. Most of the lane's users pay nothing, and it falls below "
        "{45 mph} in the afternoon. The model is fitted to Caltrans PeMS data and the lane's "
        "toll log, as published in zhangz73/hov. The value of time is assumed."
    ),
}

"""The page of the manual that explains each tab."""

from pathlib import PurePosixPath

from components.manual import pages

# By workspace and view, the name of a file under docs/, without its folder and suffix.
TOPICS = {
    "lab": {
        "race": "using",
        "how": "how-it-works",
        "road": "real-roads",
        "viability": "viability",
        "tune": "tuning",
        "map": "tuning",
        "robustness": "tuning",
        "data": "your-data",
        "lessons": "lessons",
        "model": "model",
        "paper": "differences-from-the-paper",
    },
    "freeway": {
        "decision": "deciding",
        "race": "freeway",
        "road": "freeway",
        "monitor": "monitoring",
        "recommend": "recommending",
        "check": "sumo",
        "learn": "learning",
        "alternatives": "alternatives",
        "map": "tuning",
        "robustness": "tuning",
        "data": "building",
        "lessons": "lessons",
        "model": "freeway",
    },
}


def page_for(workspace: str, view: str) -> str:
    """Its path under docs/. A view that is not known gets the index."""
    topic = TOPICS.get(workspace, {}).get(view)
    matching = (name for name in pages.names() if PurePosixPath(name).stem == topic)
    return next(matching, pages.INDEX)

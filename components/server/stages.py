"""How far this process has come with its start, for the page that visitors see meanwhile."""

from isc_core.findings import Finding

LOADING = Finding("server.loading", "It is loading its libraries, which takes a few seconds.")
COMPILING = Finding(
    "server.compiling",
    "It is compiling the traffic simulation for this processor. That usually takes less than a "
    "minute.",
)
PREPARING = Finding(
    "server.preparing", "It is preparing the examples and lessons, so that they open at once."
)

_current = LOADING


def enter(stage: Finding) -> None:
    global _current
    _current = stage


def current() -> Finding:
    return _current

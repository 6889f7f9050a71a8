"""The dashboard, recommending with the least effort. tests/tasks checks the search's quality."""

from app import server
from isc_core.tasks.recommend import job

__all__ = ["server"]

job._WORK_AIMED_AT = 1

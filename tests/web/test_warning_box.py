"""A screen's warnings share one short box, and none is lost."""

import pytest

from components.state.visitor_jobs import JobResult
from components.views import warning_box

WARNINGS = ["One.", "Two.", "Three.", "Four.", "Five."]


def test_warnings_beyond_a_short_list_are_folded_away():
    *shown, folded = warning_box.of(WARNINGS).children
    assert len(shown) == warning_box.MOST_SHOWN
    assert [text for text in WARNINGS if text in str(folded)] == ["Four.", "Five."]


@pytest.mark.parametrize("is_latest", [True, False])
def test_an_old_result_shares_the_box_and_leaves_it_to_a_newer_job(is_latest):
    old = JobResult(None, None, is_current=False, is_latest=is_latest)
    box = warning_box.of_result(old, "Fit again.", WARNINGS[:2])
    assert ["caution" in str(note) for note in box.children] == [is_latest] * 3

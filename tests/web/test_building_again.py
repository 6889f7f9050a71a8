"""What the user knows of the lane outlives a new reading of the files."""

from types import SimpleNamespace

import pytest

from components.state.options import Options
from components.views.freeway import build
from isc_core.detectors.read.answers import Account
from isc_core.tasks.build.users import Known


@pytest.mark.parametrize(
    ("typed", "used"),
    [
        (
            {"revenue": 3000, "mix": {"free": 10, "two": None}},
            Known(revenue=3000, mix={"free": 10}),
        ),
        ({"revenue": -5}, Known()),
    ],
)
def test_a_new_reading_is_fitted_to_the_figures_in_the_boxes(typed, used):
    started = []
    page = SimpleNamespace(
        options=Options(known=typed),
        jobs=SimpleNamespace(start=started.append),
        choose=lambda **choices: None,
    )
    build.read(page, [], Account())
    assert [request.job().known for request in started] == [used]

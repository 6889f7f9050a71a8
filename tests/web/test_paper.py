"""Each of the paper's figures opens in the lab, and what the list says of it is true."""

import pytest

from components.views.paper import FIGURES
from isc_core.scenario.files import preset
from isc_core.tasks.simulation import simulate

# What the open view must hold, by the figure's number.
SHOWN = {
    1: '"id": "how"',
    2: '"RoadCard"',
    3: '"chosen": "gisc"',
    4: '"chosen": "hmisc"',
    5: '"chosen": "fxisc"',
    6: '"chart-field"',
    7: '"chart-response"',
    8: '"TimeStack"',
    9: '"id": "robustness"',
    10: '"isOpen": true',
    11: '"chart-cost"',
    12: '"TimeStack"',
}


def test_the_list_has_a_button_for_each_of_twelve_figures(ask):
    text = ask(view="paper")["text"]
    assert list(FIGURES) == list(SHOWN)
    assert all(f'"Open Figure {number}"' in text for number in SHOWN)


@pytest.mark.parametrize("number", SHOWN)
def test_a_figure_opens_whatever_was_chosen_before(ask, number):
    action = {"name": "open_figure", "number": number}
    reply = ask(preset("corridor"), action, view="paper", segment=2, study_spread=40)
    assert not reply.get("refusal")
    assert not reply.get("problem")
    assert reply["scenario"] == preset(FIGURES[number].preset).to_dict()
    assert SHOWN[number] in reply["text"]
    if number == 9:
        study = reply["options"]["jobs"]["robustness"]["settings"]
        assert study == {"parameter": "highway.gamma_el", "spread": 15, "values": 20, "starts": 5}


@pytest.mark.parametrize("number", [8, 12])
def test_gisc_is_first_as_printed_and_last_with_the_time_scales_apart(ask, number):
    figure = FIGURES[number]
    reply = ask(action={"name": "open_figure", "number": number, "is_separated": True})
    assert reply["scenario"] == preset(figure.separated).to_dict()
    printed = simulate(preset(figure.preset)).runs
    apart = simulate(preset(figure.separated)).runs
    assert min(printed, key=lambda run: run.tmse).kind == "gisc"
    assert max(apart, key=lambda run: run.tmse).kind == "gisc"


def test_a_figure_that_the_paper_lacks_is_refused(ask):
    reply = ask(preset("tour"), {"name": "open_figure", "number": 13})
    assert reply["refusal"]
    assert "scenario" not in reply

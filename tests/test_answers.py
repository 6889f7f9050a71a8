"""Every public answer suits a notebook: a short repr, an HTML table, a DataFrame and charts."""

import io
import subprocess
import sys
from functools import cache
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure

import isc_core
from isc_core import load_scenario
from isc_core.charts.answers import charts_of
from isc_core.charts.theme import Theme
from isc_core.overview import Overview
from isc_core.tasks.build.sample import synthetic_files
from isc_core.tasks.calibrate.calibration import Calibration
from isc_core.tasks.calibrate.sample import synthetic_file
from isc_core.tasks.recommend import job as recommending
from tests.expecting import refused, refused_field
from tests.monitor.lanes import lane, monitored
from tests.processes import ROOT

MARKUP = '<img src="x" onerror="alert(1)">\x1b[2J'
LAB = load_scenario("tour").replace({"run.starts": 2, "run.minutes": 30})
FREEWAY = load_scenario("freeway-one-zone").replace(
    {"days.start_hour": 6.5, "run.minutes": 90, "run.starts": 2}
)


def saved(folder, content):
    path = folder / "detectors.csv"
    path.write_bytes(content)
    return path


def recommendation(_):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(recommending, "_WORK_AIMED_AT", 1)  # the least effort
        return isc_core.recommend(FREEWAY)


def sumo_check(_):
    pytest.importorskip("libsumo")
    return isc_core.check(FREEWAY.alone(0).replace({"run.minutes": 10}), days=1)


MAKERS = {
    "simulate": lambda _: isc_core.simulate(LAB),
    "simulate a corridor": lambda _: isc_core.simulate(
        load_scenario("corridor").replace({"run.starts": 1, "run.minutes": 30})
    ),
    "simulate a freeway": lambda _: isc_core.simulate(FREEWAY),
    "steady_state": lambda _: isc_core.steady_state(LAB),
    "vector_field": lambda _: isc_core.vector_field(LAB, -5),
    "vector_field with two states": lambda _: isc_core.vector_field(
        load_scenario("corridor"), 2, 2
    ),
    "diagnose": lambda _: isc_core.diagnose(load_scenario("paper-fast")),
    "tune": lambda _: isc_core.tune(LAB.alone(0)),
    "parameter_map": lambda _: isc_core.parameter_map(LAB, "hmisc.k", "hmisc.t_reset", size=4),
    "robustness": lambda _: isc_core.robustness(LAB, values=3, starts=1),
    "recommend": recommendation,
    "compare": lambda _: isc_core.compare(
        load_scenario("freeway-carpool").replace({"run.starts": 1})
    ),
    "rehearse": lambda _: isc_core.rehearse(FREEWAY, days=10, seeds=1),
    "monitor": lambda folder: monitored(folder, lane()),
    "calibrate": lambda folder: isc_core.calibrate(saved(folder, synthetic_file(days=7))),
    "build": lambda folder: isc_core.build([saved(folder, synthetic_files()[0][1])]),
    "check": sumo_check,
}


@pytest.fixture(scope="module", params=MAKERS)
def answer(request, tmp_path_factory):
    return MAKERS[request.param](tmp_path_factory.mktemp("answer"))


@cache
def race():
    return isc_core.simulate(LAB)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags = []
        self.texts = []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        self.texts.append(data)


def test_every_public_function_is_tried_here():
    functions = {name for name in isc_core.__all__ if name.islower()}
    assert functions - set(MAKERS) <= {"load_scenario", "signals", "plugins"}


def test_an_answer_shows_as_a_short_table(answer):
    page = Page(answer._repr_html_())
    assert len(repr(answer)) < 2000
    assert repr(answer).splitlines()[0] == page.texts[0]
    assert page.tags.count("tr") >= 2


def test_a_data_frame_has_the_rows_of_the_csv(answer):
    frame = answer.to_pandas()
    assert len(frame.select_dtypes("number").dropna(how="all")) > 0
    if hasattr(answer, "to_csv"):
        written = pd.read_csv(io.StringIO(answer.to_csv()))
        assert list(frame) == list(written)
        for name in frame.select_dtypes("number"):
            np.testing.assert_allclose(frame[name], written[name], rtol=1e-8)


def test_every_chart_is_a_valid_plotly_figure(answer):
    for name in [None, *charts_of(answer, Theme())]:
        figure = answer.plot(name)
        assert isinstance(figure, Figure)
        assert figure.data


def test_a_race_shows_and_plots_its_own_figures():
    result = race()
    traces = result.to_pandas().query("controller == 'HMISC'")
    (line,) = result.plot().select_traces({"name": "HMISC"})
    np.testing.assert_allclose(line.x, traces["minutes"], rtol=1e-6)
    np.testing.assert_allclose(line.y, traces["density"], rtol=1e-6)
    assert f"{result.summary()['controllers'][1]['tmse']:.3g}" in repr(result)
    assert result.plot(dark=True).layout.paper_bgcolor != result.plot().layout.paper_bgcolor


def test_an_unknown_chart_is_refused_with_those_that_exist():
    with refused_field("chart", "tolls", "density", "mse"):
        race().plot("tolls")


def test_a_calibration_that_fitted_nothing_has_nothing_to_plot():
    with refused("plot.nothing"):
        Calibration(columns=[]).plot()


def test_a_scenarios_name_stays_text():
    scenario = LAB.replace({"name": MARKUP})
    assert "img" not in Page(scenario._repr_html_()).tags
    assert "<img" in repr(scenario)
    assert "\x1b" not in repr(scenario)


def test_every_part_of_an_overview_is_escaped():
    overview = Overview(MARKUP, ([MARKUP], [[MARKUP]]), MARKUP, [MARKUP])
    page = Page(overview.as_html())
    assert "img" not in page.tags
    assert sum("<img" in text for text in page.texts) == 5
    assert "\x1b" not in overview.as_text()


@pytest.mark.parametrize(("rows", "note"), [(500, ""), (1, "long " * 1000)])
def test_text_is_cut_short_and_html_is_whole(rows, note):
    overview = Overview("Title", (["Name"], [["name " * 100]] * rows), notes=[note])
    assert len(overview.as_text()) < 2000
    assert Page(overview.as_html()).tags.count("tr") == rows + 1


def test_showing_a_scenario_loads_neither_plotly_nor_pandas():
    program = (
        "import sys, isc_core; repr(isc_core.load_scenario('tour'));"
        "print({'plotly', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT).strip() == b"set()"

import pytest

from isc_core import load_scenario

FREEWAY = load_scenario("freeway-one-zone")


def test_the_tab_opens_on_the_sample_in_the_readers_units(ask):
    text = ask(FREEWAY, view="monitor", units="metric", currency="€")["text"]
    assert "synthetic sample" in text
    assert "72.4 km/h" in text
    assert "€" in text
    assert "45 mph" not in text


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"peaks": "morning"}, "'morning'"),
        ({"peaks": "15-19"}, "15:00 to 19:00"),
        ({"compared": {"after_to": "3/4/2025"}}, "'3/4/2025'"),
        ({"corridor": {"from_date": "2030-01-01"}}, "2030-01-01"),
        ({"lane_record": "0" * 32, "lane_of": ["lost.csv", {}]}, "lost.csv"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_the_boxes_to_mend_it(ask, options, named):
    text = ask(FREEWAY, view="monitor", **options)["text"]
    assert "note refused" in text
    assert named in text
    assert "options.peaks" in text

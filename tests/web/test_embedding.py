"""The embedded page: who may frame it, and what it holds."""

import json

import pytest

from components.server.config import Config
from components.server.dashboard import create_app
from isc_core.scenario.files import preset
from tests.expecting import refused
from tests.processes import callback_body

SITES = ("https://courses.example.edu", "https://*.example.com:8443")


def ancestors(response):
    return response.headers["Content-Security-Policy"].split("frame-ancestors ")[1].split()


def embedded(client, name, **embedding):
    body = callback_body(scenario=preset(name).to_dict(), embedding=embedding)
    regions = client.post("/_dash-update-component", json=body).json["response"]
    return regions.pop("reply")["data"], regions


def test_by_default_no_other_site_may_frame_it(client):
    response = client.get("/embed")
    assert ancestors(response) == ["'self'"]
    assert response.headers["X-Frame-Options"] == "SAMEORIGIN"


def test_listed_sites_may_frame_the_embedded_page_alone(tmp_path):
    config = Config(cache_dir=tmp_path, embed_sites=SITES, url_prefix="/tolls/")
    client = create_app(config).server.test_client()
    for path in ("/embed", "/tolls/embed?chart=toll"):
        assert ancestors(client.get(path)) == ["'self'", *SITES]
        assert "X-Frame-Options" not in client.get(path).headers
    for path in ("/", "/tolls/", "/tolls/embed/", "/tolls/other/embed"):
        assert ancestors(client.get(path)) == ["'self'"]
        assert client.get(path).headers["X-Frame-Options"] == "SAMEORIGIN"


def test_the_setting_takes_sites_as_people_write_them(monkeypatch):
    listed = " https://Courses.example.edu/, https://*.example.com:8443"
    monkeypatch.setenv("TOLL_TUNER_EMBED_SITES", listed)
    assert Config.from_environment().embed_sites == SITES


@pytest.mark.parametrize(
    "entry", ["*", "https://*", "example.edu", "https://example.edu/course", "https://a.edu;"]
)
def test_what_is_not_a_site_is_refused(monkeypatch, entry):
    monkeypatch.setenv("TOLL_TUNER_EMBED_SITES", entry)
    with refused("server.not_a_site"):
        Config.from_environment()


@pytest.mark.parametrize("name", ["tour", "corridor", "revenue", "freeway-one-zone"])
def test_everything_that_is_offered_can_be_embedded(client, ask, name):
    offer = ask(preset(name), {"name": "offer_embedding"})["embeddable"]
    paths = [path for group in offer["sliders"].values() for path in group]
    assert len(offer["charts"]) == 6
    assert "highway.demand" in paths
    assert ("dither.eps_a" in paths) == preset(name).seeks
    for chart in offer["charts"]:
        _, regions = embedded(client, name, chart=chart)
        assert list(regions) == ["view"]
        assert json.dumps(regions).count('"type": "Chart"') == 1
        assert f'"chart-{chart}"' in json.dumps(regions)
    for start in range(0, len(paths), 4):
        chosen = paths[start : start + 4]
        _, regions = embedded(client, name, sliders=",".join(chosen))
        assert all(f'"scenario.{path}"' in json.dumps(regions) for path in chosen)
        assert '"range": null' not in json.dumps(regions)


@pytest.mark.parametrize(
    ("embedding", "named"),
    [
        ({"chart": "tol"}, "tol"),
        ({"sliders": "highway.demnad"}, "highway.demnad"),
        ({"sliders": "gisc.k,hmisc.k,fxisc.k,dither.eps_a,dither.eps_p"}, "5"),
    ],
)
def test_a_mistyped_address_names_its_mistake(client, embedding, named):
    reply, regions = embedded(client, "tour", **embedding)
    assert named in reply["refusal"]
    assert regions == {}

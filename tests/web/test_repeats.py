"""A repeated request is answered from kept bytes, which equal a fresh answer."""

import gzip
import json

import pytest

from components.exchange import callback, repeats
from components.server.config import Config
from components.server.dashboard import create_app
from tests.processes import callback_body

UPDATE = "/_dash-update-component"
LESSON = {"name": "open_lesson", "value": "momentum"}


@pytest.fixture
def drawn(monkeypatch):
    """The requests that were answered afresh."""
    requests = []
    respond = callback.respond

    def noting(request, *others):
        requests.append(request)
        return respond(request, *others)

    monkeypatch.setattr(callback, "respond", noting)
    return requests


def test_a_class_shares_one_drawing_in_each_encoding(client, drawn):
    body = callback_body(action=LESSON)
    plain = [client.post(UPDATE, json=body) for _ in range(2)]
    packed = [client.post(UPDATE, json=body, headers={"Accept-Encoding": "gzip"}) for _ in range(2)]
    assert len(drawn) == 2
    assert plain[1].data == plain[0].data == gzip.decompress(packed[1].data)
    assert dict(packed[1].headers) == dict(packed[0].headers)


@pytest.mark.parametrize("options", [{"theme": "dark"}, {"units": "metric"}, {"currency": "€"}])
def test_another_visitors_preferences_get_their_own_answer(client, options):
    usual = client.post(UPDATE, json=callback_body(action=LESSON))
    own = client.post(UPDATE, json=callback_body(action=LESSON, options=options))
    assert "problem" not in own.json["response"]["reply"]["data"]
    assert own.json["response"] != usual.json["response"]


def test_another_edition_of_the_plug_ins_is_drawn_afresh(client, drawn, monkeypatch):
    client.post(UPDATE, json=callback_body(action=LESSON))
    monkeypatch.setattr(repeats, "edition", lambda: "another")
    client.post(UPDATE, json=callback_body(action=LESSON))
    assert len(drawn) == 2


@pytest.mark.parametrize(
    "asked",
    [
        {"action": {"name": "open_lesson", "value": "no-such-lesson"}},
        {"action": {"name": "save_scenario"}},
        {"options": {"view": "tune"}},
    ],
)
def test_refusals_other_actions_and_views_with_jobs_are_not_kept(client, drawn, asked):
    for _ in range(2):
        client.post(UPDATE, json=callback_body(**asked))
    assert len(drawn) == 2


def test_a_kept_answer_stays_behind_the_password(tmp_path):
    client = create_app(Config(cache_dir=tmp_path, password="secret")).server.test_client()
    body = json.dumps(callback_body(action=LESSON))
    asking = {"data": body, "content_type": "application/json"}
    assert client.post(UPDATE, auth=("a", "secret"), **asking).status_code == 200
    assert client.post(UPDATE, **asking).status_code == 401

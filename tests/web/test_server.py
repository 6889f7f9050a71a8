import gc
import gzip
import json
import mimetypes
import pkgutil
import re
import runpy
import tracemalloc

import pytest

from components.server.config import Config
from components.server.dashboard import create_app
from components.server.guards import MAX_REQUEST_BYTES
from components.server.scripts import Scripts
from isc_core import InputError
from tests.processes import ROOT, callback_body

UPDATE = "/_dash-update-component"
PLOTLY = "/_dash-component-suites/plotly/package_data/plotly.min.js?m=1"


def test_the_password_guards_every_route_but_the_health_check(tmp_path):
    server = create_app(Config(cache_dir=tmp_path, password="sésame")).server
    client = server.test_client()
    for rule in server.url_map.iter_rules():
        path = re.sub(r"<[^>]+>", "x", rule.rule)
        for method in rule.methods:
            for auth in (None, ("a", "wrong")):
                assert client.open(path, method=method, auth=auth).status_code == (
                    200 if path == "/healthz" else 401
                )
    assert client.get("/", headers={"Authorization": "Bearer x"}).status_code == 401
    assert client.post(UPDATE, json=callback_body(), auth=("anyone", "sésame")).status_code == 200


def test_a_prefix_works_whether_or_not_the_proxy_strips_it(tmp_path):
    client = create_app(Config(cache_dir=tmp_path, url_prefix="/tolls/")).server.test_client()
    links = re.findall(r'(?:src|href)="([^"]+)"', client.get("/tolls").text)
    assert len(links) > 10
    for link in [*links, "/tolls/healthz"]:
        assert link.startswith("/tolls/")
        assert (
            client.get(link).data
            == client.get(link.removeprefix("/tolls")).data
            != client.get("/tolls/").data
        )


def test_answers_carry_a_policy_and_static_files_are_packed_and_cached(client):
    page = client.get("/")
    assert "script-src 'self' 'sha256-" in page.headers["Content-Security-Policy"]
    assert page.headers["X-Content-Type-Options"] == "nosniff"
    for link in re.findall(r'(?:src|href)="([^"]+\.(?:m?js|css)[^"]*)"', page.text):
        response = client.get(link, headers={"Accept-Encoding": "gzip, br"})
        assert response.content_encoding, link
        assert response.cache_control.max_age > 10**7, link


def test_editing_one_module_changes_the_address_of_the_script(tmp_path):
    (tmp_path / "store").mkdir()
    (tmp_path / "main.mjs").write_text('import "./store/store.mjs";')
    addresses = []
    for text in ("// one", "// one", "// two"):
        (tmp_path / "store/store.mjs").write_text(text)
        addresses.append(set(re.findall(r'"(/assets/[^"]+)"', Scripts(tmp_path).tags("/"))))
    assert len(addresses[0]) == 2
    assert addresses[0] == addresses[1]
    assert len(addresses[0] - addresses[2]) == 1


def test_a_static_file_is_read_once_and_stays_behind_the_guards(tmp_path, monkeypatch):
    client = create_app(Config(cache_dir=tmp_path, password="secret")).server.test_client()
    asking = {"auth": ("a", "secret"), "headers": {"Accept-Encoding": "gzip"}}
    first = client.get(PLOTLY, **asking)
    monkeypatch.delattr(pkgutil, "get_data")
    again = client.get(PLOTLY, **asking)
    assert (again.status_code, again.data) == (200, first.data)
    assert {*again.headers} == {each for each in first.headers if each[0] != "ETag"}
    assert client.get(PLOTLY, auth=("a", "secret")).data == gzip.decompress(first.data)
    assert client.get(PLOTLY).status_code == 401


def test_made_up_addresses_of_static_files_take_no_more_memory(client):
    def visit(versions):
        for version in versions:
            name = f"dash_html_components.v{version}{'0' * 2000}m1.min.js"
            assert client.get(f"/_dash-component-suites/dash/html/{name}").status_code == 200

    visit([0])
    tracemalloc.start()
    try:
        visit(range(1000))
        gc.collect()
        assert tracemalloc.get_traced_memory()[0] < 1_900_000  # the addresses alone are 2 MB
    finally:
        tracemalloc.stop()


def test_scripts_and_styles_keep_their_types_whatever_the_system_says(tmp_path, monkeypatch):
    mimetypes.init()
    for suffix in ".js", ".mjs", ".css":
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    client = create_app(Config(cache_dir=tmp_path)).server.test_client()
    links = re.findall(r'(?:src|href)="([^"]+\.(?:m?js|css)[^"]*)"', client.get("/").text)
    assert {client.get(link).mimetype for link in links} == {"text/javascript", "text/css"}


@pytest.mark.parametrize(
    ("host", "bind"), [("::", "[::]:81"), ("[::1]", "[::1]:81"), ("localhost", "localhost:81")]
)
def test_gunicorn_gets_an_address_that_it_can_parse(monkeypatch, host, bind):
    monkeypatch.setenv("TOLL_TUNER_HOST", host)
    monkeypatch.setenv("PORT", "81")
    assert runpy.run_path(str(ROOT / "gunicorn.conf.py"))["bind"] == bind


def changed(**fields):
    return json.dumps(callback_body() | fields)


@pytest.mark.parametrize(
    "body",
    [
        "",
        "{",
        "[]",
        "{}",
        "null",
        "[" * 100_000,
        changed(output="other.children"),
        changed(output=["x"]),
        changed(outputs=[]),
        changed(inputs=[]),
        changed(inputs=[3]),
        changed(state=[1]),
        changed(state=None),
        changed(changedPropIds=7),
        changed(inputs=[{"id": "request", "property": "data"}]),
        *(
            json.dumps(callback_body(**request))
            for request in (
                {"serial": "x"},
                {"scenario": 3},
                {"options": []},
                {"action": {"name": "format_disk"}},
                {"action": {"name": "open_preset"}},
                {"action": {"name": "revert", "page": 1}},
                {"action": {"name": "switch_policy", "policy": "gisc", "on": "maybe"}},
            )
        ),
    ],
    ids=lambda body: f"{len(body)} bytes",
)
def test_a_malformed_request_gets_a_400(client, body):
    assert client.post(UPDATE, data=body, content_type="application/json").status_code == 400


@pytest.mark.parametrize(
    ("key", "status"), [("addedByALaterDash", 200), ("streamDownlink", 403), ("streamCancel", 403)]
)
def test_a_further_key_in_a_request_is_left_to_dash(client, key, status):
    assert client.post(UPDATE, json=callback_body() | {key: 1}).status_code == status


def test_other_bad_requests_are_no_server_errors(client):
    packed = gzip.compress(changed().encode())
    assert (
        client.post(
            UPDATE,
            data=packed,
            content_type="application/json",
            headers={"Content-Encoding": "gzip"},
        ).status_code
        == 400
    )
    assert (
        client.post(
            UPDATE, data=bytes(MAX_REQUEST_BYTES + 1), content_type="application/json"
        ).status_code
        == 413
    )
    assert client.get("/_dash-component-suites/nothing/here.js").status_code == 404


@pytest.mark.parametrize(
    "options",
    [
        {"segment": 99},
        {"window": [5, -1]},
        {"pinned": "1.x"},
        {"view": "nowhere"},
        {"max_swing": "a lot"},
        {"view": "tune", "jobs": {"tune": {"kind": "tune", "scenario": "1.x", "settings": {}}}},
        {"view": "data", "calibration": {"rows_used": 3}},
    ],
)
def test_the_server_checks_options_too(ask, short, options):
    assert "fault of its own" not in ask(short, **options).get("refusal", "")


def test_the_health_check_fails_when_the_kernel_cannot_run(client, monkeypatch):
    assert client.get("/healthz").json["status"] == "ok"
    monkeypatch.setattr("isc_core.lab.kernel.ensemble.compiled_driver", lambda: lambda *_: None)
    assert client.get("/healthz").status_code == 503


@pytest.mark.parametrize(
    ("name", "value"),
    [("TOLL_TUNER_CACHE_MB", "lots"), ("TOLL_TUNER_URL_PREFIX", 'a"b'), ("REDIS_URL", "localhost")],
)
def test_a_bad_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=name):
        Config.from_environment()


def test_a_prepared_server_packs_no_file_for_its_first_visitor(tmp_path, monkeypatch):
    monkeypatch.setattr("components.exchange.callback.prepare", lambda *_: None)
    config = Config(cache_dir=tmp_path, prepares=True, url_prefix="/tolls/")
    client = create_app(config).server.test_client()
    links = re.findall(r'(?:src|href)="([^"]+\.(?:m?js|css)[^"]*)"', client.get("/tolls/").text)
    monkeypatch.delattr(gzip, "compress")
    assert len(links) > 5
    for link in [*links, "/tolls/_dash-layout"]:
        assert client.get(link, headers={"Accept-Encoding": "gzip"}).status_code == 200, link

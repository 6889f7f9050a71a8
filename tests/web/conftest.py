import json
import time

import pytest

from components.exchange.callback import FAULT
from components.jobs.request import JOB_FAULT
from components.server.config import Config
from components.server.dashboard import create_app
from components.storage import computations
from tests.processes import callback_body


@pytest.fixture(autouse=True)
def endless_patience(monkeypatch):
    """So that whether an answer is pending does not depend on the machine."""
    monkeypatch.setattr(computations, "PATIENCE_SECONDS", 3600)


@pytest.fixture
def client(tmp_path):
    return create_app(Config(cache_dir=tmp_path)).server.test_client()


@pytest.fixture
def ask(client):
    """Sends the page's request; gives the reply, with the regions' JSON under "text".

    Like the page, a `patient` caller asks again while the answer is pending. A fault in a view, an
    action or a job fails the test, though the server turns it into a message.
    """

    def send(scenario=None, action=None, last_good=None, patient=True, mark="point", **options):
        data = scenario.to_dict() if hasattr(scenario, "to_dict") else scenario
        body = callback_body(
            scenario=data, action=action, last_good=last_good, options=options, decimal_mark=mark
        )
        while True:
            response = client.post("/_dash-update-component", json=body)
            assert response.status_code == 200
            regions = response.json["response"]
            if not (patient and "pending" in regions["reply"]["data"]):
                break
            time.sleep(0.02)
        reply = regions.pop("reply")["data"] | {"text": json.dumps(regions, ensure_ascii=False)}
        assert reply.get("refusal") != FAULT, "the server met a fault; see the captured log"
        assert JOB_FAULT not in reply["text"], "a job met a fault; see the captured log"
        return reply

    return send

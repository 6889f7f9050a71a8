import pytest
from playwright.sync_api import expect

from tests.browser.driver import Dashboard, chromium
from tests.processes import serving

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def url(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("cache")) as server:
        yield server.url


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def tab(browser):
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        yield context.new_page()


@pytest.fixture
def dashboard(tab, url):
    """Every test also checks that there was no console error and no outside request."""
    driven = Dashboard(tab, url)
    yield driven
    assert driven.faults == []

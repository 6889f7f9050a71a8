import os

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Dashboard, chromium
from tests.processes import GUNICORN, SERVER, serving

LAPTOP = {"width": 1366, "height": 768}

expect.set_options(timeout=1000 * float(os.environ.get("PATIENCE_SECONDS", 60)))


@pytest.fixture(scope="session")
def url(tmp_path_factory):
    command = SERVER if os.name == "nt" else [*GUNICORN[:-1], "tests.browser.hasty:server"]
    with serving(tmp_path_factory.mktemp("cache"), command) as server:
        yield server.url


@pytest.fixture(scope="session")
def browser():
    with chromium(frugal=True) as launched:
        yield launched


@pytest.fixture
def tab(browser):
    with browser.new_context(viewport=LAPTOP) as context:
        yield context.new_page()


@pytest.fixture(scope="session")
def shared_dashboard(browser, url):
    """One tab for all: in a new one, compiling the page's scripts takes most of a test's time."""
    return Dashboard(browser.new_page(viewport=LAPTOP, reduced_motion="reduce"), url)


@pytest.fixture
def dashboard(shared_dashboard):
    """Every test also checks that there was no console error and no outside request."""
    page = shared_dashboard.page
    shared_dashboard.faults = []
    yield shared_dashboard
    faults = list(shared_dashboard.faults)
    page.unroute_all(behavior="ignoreErrors")
    if page.url.startswith(shared_dashboard.url):
        page.evaluate("localStorage.clear()")
    shared_dashboard.leave()
    page.set_viewport_size(LAPTOP)
    page.emulate_media(reduced_motion="reduce", color_scheme="light")
    assert faults == []

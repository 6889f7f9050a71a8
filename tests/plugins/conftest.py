import pytest

from isc_core.model.controllers import CONTROLLERS
from isc_core.model.objectives import OBJECTIVES
from tests.web.conftest import ask, client, endless_patience

__all__ = ["ask", "client", "endless_patience"]


@pytest.fixture(autouse=True)
def forgetting_plugins():
    before = [(kinds, dict(kinds)) for kinds in (CONTROLLERS, OBJECTIVES)]
    yield
    for kinds, earlier in before:
        kinds.clear()
        kinds.update(earlier)

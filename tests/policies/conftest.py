import pytest

from isc_core.model.controllers import register, unregister
from tests.policies.bands import Bands
from tests.web.conftest import ask, client, endless_patience

__all__ = ["ask", "client", "endless_patience"]


@pytest.fixture
def with_bands():
    register(Bands)
    yield
    unregister(Bands)

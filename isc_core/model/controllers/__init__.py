"""The controllers. A new one is a file here and an entry in CONTROLLERS."""

from isc_core.model.controllers.base import Controller
from isc_core.model.controllers.fxisc import Fxisc
from isc_core.model.controllers.gisc import Gisc
from isc_core.model.controllers.hmisc import Hmisc

CONTROLLERS: dict[str, type[Controller]] = {
    "gisc": Gisc,
    "hmisc": Hmisc,
    "fxisc": Fxisc,
}

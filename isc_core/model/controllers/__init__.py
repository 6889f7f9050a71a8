"""The controllers. A new one is a file here and an entry in CONTROLLERS."""

from isc_core.model.controllers.base import Controller
from isc_core.model.controllers.density_formula import DensityFormula
from isc_core.model.controllers.fixed import FixedToll
from isc_core.model.controllers.free import Free
from isc_core.model.controllers.fxisc import Fxisc
from isc_core.model.controllers.gisc import Gisc
from isc_core.model.controllers.hmisc import Hmisc
from isc_core.model.controllers.pi import ProportionalIntegral
from isc_core.model.controllers.schedule import Schedule

CONTROLLERS: dict[str, type[Controller]] = {
    "gisc": Gisc,
    "hmisc": Hmisc,
    "fxisc": Fxisc,
    "fixed": FixedToll,
    "density_formula": DensityFormula,
    "pi": ProportionalIntegral,
    "schedule": Schedule,
    "free": Free,
}

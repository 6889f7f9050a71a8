"""The policies. A new kind is one file here, and one call of `register`."""

from isc_core.model.controllers.base import Controller
from isc_core.model.controllers.delta_table import DeltaTable
from isc_core.model.controllers.density_formula import DensityFormula
from isc_core.model.controllers.density_table import DensityTable
from isc_core.model.controllers.disc import Disc
from isc_core.model.controllers.fixed import FixedToll
from isc_core.model.controllers.free import Free
from isc_core.model.controllers.fxisc import Fxisc
from isc_core.model.controllers.gisc import Gisc
from isc_core.model.controllers.hmisc import Hmisc
from isc_core.model.controllers.pi import ProportionalIntegral
from isc_core.model.controllers.registry import CONTROLLERS, register, unregister
from isc_core.model.controllers.schedule import Schedule

__all__ = ["CONTROLLERS", "Controller", "register", "unregister"]

register(Gisc)
register(Hmisc)
register(Fxisc)
register(Disc)
register(FixedToll)
register(DensityFormula)
register(ProportionalIntegral)
register(Schedule)
register(DensityTable)
register(DeltaTable)
register(Free)

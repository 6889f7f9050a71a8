"""The tabs. A view is a module with a TITLE, `render(page)` and, if it has buttons, ACTIONS."""

from types import ModuleType

from components.views import map as map_view
from components.views import model, race, road, robustness, tune, viability

VIEWS: dict[str, ModuleType] = {
    "race": race,
    "road": road,
    "viability": viability,
    "tune": tune,
    "map": map_view,
    "robustness": robustness,
    "model": model,
}

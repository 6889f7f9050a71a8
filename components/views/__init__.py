"""The tabs. A view is a module with a TITLE, `render(page)` and, if it has buttons, ACTIONS."""

from types import ModuleType

from components.views import data, lessons, model, race, road, robustness, tune, viability
from components.views import map as map_view

VIEWS: dict[str, ModuleType] = {
    "race": race,
    "road": road,
    "viability": viability,
    "tune": tune,
    "map": map_view,
    "robustness": robustness,
    "data": data,
    "lessons": lessons,
    "model": model,
}

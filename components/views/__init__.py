"""The tabs. A view is a module with a TITLE, `render(page)` and, if it has buttons, ACTIONS."""

from types import ModuleType

from components.views import model, race, viability

VIEWS: dict[str, ModuleType] = {"race": race, "viability": viability, "model": model}

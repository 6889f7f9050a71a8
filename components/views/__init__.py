"""The tabs. A view is a module with a TITLE, `render(page)` and, if it has buttons, ACTIONS."""

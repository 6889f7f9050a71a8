"""The dashboard. Nothing in here is public API; `app.server` and its routes are."""

"""The browser's one conversation with the server."""

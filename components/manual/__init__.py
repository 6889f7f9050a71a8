"""The manual in docs/, as web pages that need no connection to the internet."""

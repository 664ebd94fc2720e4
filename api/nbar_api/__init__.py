"""The HTTP API and the web pages, in Flask."""

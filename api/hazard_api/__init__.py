"""The HTTP API and its map page. `hazard_api.app:create_app` is the ASGI factory."""

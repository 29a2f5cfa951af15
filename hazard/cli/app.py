"""The application with every command, for tools that inspect them."""

from hazard.cli.commands import build_app

app = build_app()

"""The `hazard` command: argument parsing and terminal output for the public API."""

from hazard.cli.entry_point import main

__all__ = ["main"]

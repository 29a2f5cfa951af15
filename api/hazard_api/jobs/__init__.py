"""The work that the routes run, and the worker processes that run it."""

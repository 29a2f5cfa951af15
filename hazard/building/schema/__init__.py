"""The tables of a building file as Pydantic models, and the reader that validates a file."""

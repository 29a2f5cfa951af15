"""The public functions of `hazard`, one module for each. They call the layers below."""

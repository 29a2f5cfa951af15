"""The catalog of notices, with one module for each subject.

A notice's text names the input that would resolve it, never a flag, a key or a control.
"""

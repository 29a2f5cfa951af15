"""MWFRS loads on a low-rise building by the envelope procedure: ASCE 7-22 Chapter 28."""

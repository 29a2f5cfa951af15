"""Rooftop items and other structures: ASCE 7-22 Chapter 29 and Section 32.16."""

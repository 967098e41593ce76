"""Periods, the demand forecast and ABC classes."""

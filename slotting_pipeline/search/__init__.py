"""Local search for the layout that takes the fewest seconds of work.

Start at `engine.Engine`. `multi_start` runs it for an empty building, and the package `reslotting` within a budget.
"""

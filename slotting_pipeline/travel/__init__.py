"""Loads to tours, their replay over a layout, and what that costs."""

"""Warehouse slotting for real pick tours."""

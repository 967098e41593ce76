"""Layouts and moves that shorten real pick tours."""

"""Grids into rows."""

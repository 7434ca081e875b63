"""Bytes into grids."""

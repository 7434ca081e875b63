"""Grids to a mapping: which layout each has, and which role each column plays."""

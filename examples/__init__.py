"""Synthetic example data, and the command that makes it."""

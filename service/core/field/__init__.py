"""Fleets: what was shipped, returned and removed, period by period."""

"""Drivers: from a request's attributes to findings, and to their place in the reserve."""

"""Rows into a request."""

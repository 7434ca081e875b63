"""Predictions for a product that has no returns yet."""

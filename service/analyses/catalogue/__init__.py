"""Many products at once."""

"""Life distributions."""

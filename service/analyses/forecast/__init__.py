"""Future returns of one product."""

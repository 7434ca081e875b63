"""Future returns, as simulated paths."""

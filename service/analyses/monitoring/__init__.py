"""Returns against a standard, and against other vintages."""

"""Which layout a grid has, and which role each column plays."""

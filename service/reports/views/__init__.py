"""One view for each analysis, made from its response alone."""

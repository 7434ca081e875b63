"""The command line: serve, openapi, and a command for each analysis."""

"""Running an analysis with no HTTP: files or JSON in, bytes out."""

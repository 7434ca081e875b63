"""Life models, and fitting them to evidence."""

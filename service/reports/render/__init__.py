"""A view as bytes. Nothing here knows what an analysis is about, but for the pictures that one has of its own."""

"""One function an endpoint: request schema in, response schema out."""

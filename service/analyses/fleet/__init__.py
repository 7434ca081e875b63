"""A request's field data as a fleet."""

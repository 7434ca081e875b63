"""HTTP only: routes, keys, limits, negotiation and the specification."""

"""HTTP: routes, errors and the specification."""

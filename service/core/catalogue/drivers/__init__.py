"""The search for the lots, plants, versions and customers behind the returns."""

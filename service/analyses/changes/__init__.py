"""Bad records, and changes in the rate."""

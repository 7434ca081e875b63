"""Tools that know nothing of reliability."""

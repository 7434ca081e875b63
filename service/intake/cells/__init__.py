"""What one cell says: a date, a number or a word."""

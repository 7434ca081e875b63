"""A report into a table: its own rows are set aside, and what it writes once is given to every row."""

"""Users' CSV and Excel files into requests."""

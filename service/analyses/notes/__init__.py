"""Reading notes, alone and for the month-end."""

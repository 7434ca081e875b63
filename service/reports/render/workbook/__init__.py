"""xlsx. Importing these loads xlsxwriter."""

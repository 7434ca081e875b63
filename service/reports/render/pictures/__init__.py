"""SVG and PNG. Importing these loads matplotlib."""

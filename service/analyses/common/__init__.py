"""What analyses of every subject share."""

"""Many fleets on one calendar: what they share, and which stand out."""

"""Finding where a rate changes: with age, with the production period, or with the calendar."""

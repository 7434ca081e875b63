"""The processes that do the work, so that none of it blocks the event loop."""

"""The lots, plants, versions and customers of an upload, for the month-end's search. Nothing here refuses or asks."""

"""The failure of the processes themselves."""


class CannotSpread(Exception):
    """Not a Refusal, which an analysis may catch and work around. Clients see its message, so it holds no address."""

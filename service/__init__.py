"""fieldcast. These modules are internal: the HTTP API and the command line are the interface."""

__version__ = "1.0.0"

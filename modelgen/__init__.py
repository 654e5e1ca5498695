"""Energy-project financial models as live-formula Excel workbooks."""

__version__ = "0.1.0"

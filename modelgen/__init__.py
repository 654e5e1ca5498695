"""Energy-project financial models as live-formula Excel workbooks."""

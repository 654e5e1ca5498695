"""Self-contained web pages, for every report."""

"""What the finance rules share: assumptions, loans, statements, periods, and calls of the finance functions."""

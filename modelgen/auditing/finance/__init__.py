"""What the finance rules share: timelines, labelled lines of figures, calls of finance functions, and rates."""

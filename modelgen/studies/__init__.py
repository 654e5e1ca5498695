"""What can be done with a case: run it, build it, and study it."""

"""What-if studies: solve, sensitivity and simulate."""

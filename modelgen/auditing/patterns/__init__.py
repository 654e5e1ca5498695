"""What the rules on copied formulas share: what a cell should hold, and how it differs."""

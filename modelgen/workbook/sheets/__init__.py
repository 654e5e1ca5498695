"""One module for each kind of sheet. Each places its cells in the plan; formulas are filled in afterwards."""

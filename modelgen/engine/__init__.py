"""The reference engine: a model's expressions evaluated with NumPy. It never reads a formula."""

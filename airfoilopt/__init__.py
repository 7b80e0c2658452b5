"""Multi-objective airfoil design."""

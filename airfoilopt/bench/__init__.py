"""Batches of runs that compare algorithms, on test problems or on airfoil studies."""

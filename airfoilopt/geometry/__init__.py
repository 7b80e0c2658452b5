"""Airfoil shapes: how they are built, measured, read and written."""

"""Coordinates and flow conditions in, coefficients and a status per point out."""

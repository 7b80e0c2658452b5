"""This package judges airfoils: by their polars, by checks and verdicts, and on a wing."""

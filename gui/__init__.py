"""The desktop window. It shows and edits; every number comes from airfoilopt."""

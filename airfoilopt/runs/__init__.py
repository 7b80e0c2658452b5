"""A search is recorded in a run folder, and its results are read from there."""

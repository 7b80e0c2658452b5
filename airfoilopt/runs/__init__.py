"""The driver, the run folder with its journal, and the results read from it."""

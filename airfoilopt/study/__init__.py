"""The study file, the built-in studies, and the problem that a study poses."""

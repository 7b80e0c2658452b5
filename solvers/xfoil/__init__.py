"""XFOIL (Drela and Youngren), driven through its command line, one process to a point."""

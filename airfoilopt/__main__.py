"""`python -m airfoilopt` is the `airfoilopt` command."""

from airfoilopt.cli.main import main

if __name__ == "__main__":
    main()

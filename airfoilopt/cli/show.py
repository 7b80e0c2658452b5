"""`airfoilopt show`"""

from airfoilopt.cli.options import Json, RunFolder


def show(folder: RunFolder, json: Json = False) -> None:
    """Sum up a run, finished or not."""
    from airfoilopt.cli.summary import print_summary
    from airfoilopt.runs.results import open_run

    print_summary(open_run(folder), json)

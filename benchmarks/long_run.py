"""The default search at ten times its budget: how its cost grows, and how far it gets.

Writes the front to data/glider-best-front.csv. About 4 minutes.
"""

from timed_runs import ROOT, timed

from airfoilopt.runs.front_files import front_table


def main() -> None:
    for budget in (300, 3000):
        result = timed(evaluations=budget, seed=0)
        print(
            f"{budget} designs: hypervolume {result.run.hypervolume:.4g}, {result.wall:.0f} s, "
            f"{result.own:.1f} s of processor time beside XFOIL's {result.xfoil:.0f} s, "
            f"{result.megabytes:.0f} MB, {len(result.run.front)} on the front"
        )
    (ROOT / "data" / "glider-best-front.csv").write_text(front_table(result.run), encoding="utf-8")


if __name__ == "__main__":
    main()

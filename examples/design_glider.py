"""Search the glider study, pick a design from the front, and export it for a 240 mm rib."""

import airfoilopt

run = airfoilopt.run("glider", evaluations=50, seed=1)
print(f"{len(run.front)} designs on the front, by {run.solver}, in {run.folder}")

# The first objective is CD/CL in cruise, the second CD/CL^1.5 in the thermal.
fast_enough = [design for design in run.front if 1 / design.objectives[0] > 140]
choice = min(fast_enough, key=lambda design: design.objectives[1])
cruise = choice.points["cruise"]
print(f"Design {choice.id}: {choice.airfoil.thickness:.1%} thick, CD {cruise.cd:.5f} in cruise")

airfoilopt.export(run, run.folder / "rib.dxf", design=choice.id, chord=240)

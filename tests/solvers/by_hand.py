"""XFOIL as a person would run it, with none of the adapter's commands or rules."""

import re
import subprocess

import numpy as np


def by_hand(xfoil, folder, outline, flow, iterations):
    """Alpha, Cm and CD with XFOIL's own flap and tolerance, or None if it does not converge."""
    np.savetxt(folder / "foil.dat", outline, fmt="%.7f", header="foil", comments="")
    flap = ["GDES", "FLAP", flow.hinge, 999, flow.hinge_height, flow.flap, "EXEC", ""]
    typed = [
        *["PLOP", "G", "", "LOAD foil.dat", *(flap if flow.flap else []), "PANE"],
        *["OPER", f"VISC {flow.reynolds}", f"ITER {iterations}", f"CL {flow.cl}", "", "QUIT", ""],
    ]
    typed = "\n".join(map(str, typed))
    output = subprocess.run(
        [xfoil._program.path], input=typed, cwd=folder, capture_output=True, text=True
    ).stdout
    if "VISCAL:  Convergence failed" in output:
        return None
    return [float(re.findall(rf" {name} = *(\S+)", output)[-1]) for name in ("a", "Cm", "CD")]

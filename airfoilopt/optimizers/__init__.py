"""One short recipe per algorithm, over shared parts. Nothing here knows an airfoil."""

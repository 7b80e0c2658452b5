"""Nelder and Mead's search on the model, at the ends of the front and at its knee."""

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.optimizers.decomposition import knee_weight
from airfoilopt.optimizers.guided.costs import Costs
from airfoilopt.optimizers.guided.model import Model
from airfoilopt.optimizers.lockstep import in_lockstep
from airfoilopt.optimizers.nelder_mead import Probe, deform, shrink
from airfoilopt.optimizers.protocol import Population, Step, join

_EDGE = 0.3


def polish(model: Model, population: Population, iterations: int) -> Population:
    """Every design that the searches tried."""
    costs = Costs(population)
    found = [population[:0]]
    probe = Probe(found.append)

    def descend(weight: Floats) -> Step[None]:
        def cost(vertices: Population) -> Floats:
            return costs(vertices, weight)

        head = population[[int(cost(population).argmin())]]
        design = head.designs[0]
        # A simplex works best in few dimensions, and many variables have settled on a bound.
        edges = np.diag(np.where(design > 0.5, -_EDGE, _EDGE))[(design > 0) & (design < 1)]
        if len(edges) and iterations:
            simplex = join(head, (yield from probe(design + edges)))
            for _ in range(iterations):
                moved = yield from deform(simplex, cost, probe)
                simplex = moved or (yield from shrink(simplex, cost, probe))

    objectives = population.objectives.shape[1]
    weights = np.unique([*np.eye(objectives), knee_weight(objectives)], axis=0)
    searches = in_lockstep(map(descend, weights))
    try:
        request = next(searches)
        while True:
            request = searches.send(model.predict(request.designs))
    except StopIteration:
        return join(*found)

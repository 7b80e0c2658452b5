"""MOEA/D-RBF+LS with a guide: the RBF model learns only where the guide errs.

Both searches run on the corrected guide, and only the designs that promise most are evaluated.
"""

import numpy as np

from airfoilopt.optimizers.decomposition import weight_vectors
from airfoilopt.optimizers.dominance import front
from airfoilopt.optimizers.guided.evolution import evolve
from airfoilopt.optimizers.guided.model import Model
from airfoilopt.optimizers.guided.polishing import polish
from airfoilopt.optimizers.guided.selection import promising
from airfoilopt.optimizers.protocol import Request, Search, Task, join
from airfoilopt.optimizers.sampling import first_sample, latin_hypercube, pull_inside


def moead_rbf_ls_guided(
    task: Task,
    rng: np.random.Generator,
    *,
    subproblems: int = 48,
    batch: int = 10,
    first_generations: int = 100,
    generations: int = 20,
    simplex_iterations: int = 15,
    training_designs: int = 300,
) -> Search:
    weights = weight_vectors(task.objectives, subproblems)
    model = Model(task, training_designs)
    if not task.guide:
        sample = latin_hypercube(2 * task.variables + 2, task.variables, rng)
        model.learn((yield from first_sample(task, sample, rng)))
    elif task.known:
        model.learn(task.known)
    designs = pull_inside(task, latin_hypercube(len(weights), task.variables, rng), rng)
    length = first_generations
    while True:
        if model.evaluated:
            designs = np.vstack([designs, front(model.evaluated).designs])
        candidates = evolve(task, model, model.predict(designs), weights, length, rng)
        polished = polish(model, candidates[: len(weights)], simplex_iterations)
        chosen = promising(model, join(candidates, polished), batch, rng)
        if missing := batch - len(chosen):
            chosen = np.vstack([chosen, pull_inside(task, latin_hypercube(missing, task.variables, rng), rng)])
        phase = "correcting the guide" if task.guide else "searching the model"
        model.learn((yield Request(chosen, phase)))
        designs, length = polished.designs, generations

"""MOEA/D-RBF: algorithm 18, with the settings of section 8.4.3."""

import numpy as np

from airfoilopt.optimizers import surrogate
from airfoilopt.optimizers.decomposition import weight_vectors
from airfoilopt.optimizers.protocol import Search, Task
from airfoilopt.optimizers.sampling import latin_hypercube
from airfoilopt.optimizers.subproblems import Neighbourhoods


def moead_rbf(
    task: Task,
    rng: np.random.Generator,
    *,
    population: int = 300,  # N
    batch: int = 10,  # N_s
    generations: int = 40,  # on the model; the thesis gives no number
) -> Search:
    weights = weight_vectors(task.objectives, population)
    neighbourhoods = Neighbourhoods(weights, surrogate.NEIGHBOURS)
    turns = surrogate.cyclic_selection(weights, batch)
    knowledge = yield from surrogate.first_knowledge(task, weights, rng)
    designs = latin_hypercube(len(weights), task.variables, rng)
    while True:
        model = surrogate.build_model(knowledge.training, rng)
        designs = surrogate.search_model(task, model, designs, neighbourhoods, generations, rng)
        yield from surrogate.evaluate_selected(task, designs[next(turns)], knowledge, rng)
        designs = surrogate.next_population(knowledge.archive.designs, len(weights), rng)

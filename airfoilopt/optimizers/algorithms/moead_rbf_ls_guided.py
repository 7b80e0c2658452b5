"""MOEA/D-RBF+LS with a guide, whose model learns only where the guide errs.

Both searches run on the corrected guide, and only the designs that promise most are evaluated.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.optimizers.parts.decomposition import weight_vectors
from airfoilopt.optimizers.parts.guided.evolution import evolve, survivors
from airfoilopt.optimizers.parts.guided.local_search import LocalSearch
from airfoilopt.optimizers.parts.guided.model import Model
from airfoilopt.optimizers.parts.guided.selection import infill
from airfoilopt.optimizers.parts.sampling import first_sample, latin_hypercube, pull_inside
from airfoilopt.optimizers.protocol import Population, Request, Search, Task, front


class _Effort(NamedTuple):
    """The steps of a first descent and of a later one, and how many more than a batch are made.

    settling: each of so many first designs changes the model too much to search ahead of it.
    """

    first_steps: int
    later_steps: int
    spare: int = 0
    settling: int = 8


# The first descents' ends only show where the guide errs, and the later ones follow long valleys.
_USUAL = _Effort(14, 28)
# A target is met by a hair, so several short descents stay near to what the solver has seen.
_FOR_TARGETS = _Effort(20, 10, spare=1, settling=16)
_FOR_MANY_VARIABLES = _Effort(32, 14)  # where each step is dear
# A few descents find the middle of the guide's front, and it takes evolution to find its ends.
_LEAST_GENERATIONS = 8
_MANY_VARIABLES = 30


def moead_rbf_ls_guided(
    task: Task,
    rng: np.random.Generator,
    *,
    subproblems: int = 48,
    generations_per_design: int = 1,
    first_descents: int = 6,
    descents: int = 4,
    training_designs: int = 200,
) -> Search:
    def sample(count: int) -> Floats:
        return pull_inside(task, latin_hypercube(count, task.variables, rng), rng)

    def improved(pool: Population) -> Population:
        ends_matter = task.objectives > 1 and not task.has_some_levels
        least = _LEAST_GENERATIONS if task.cheap_guide and ends_matter else 0
        generations = generations_per_design * max(min(batch, evaluated // effort.settling), least)
        pool = evolve(model, pool, weights, generations, rng)
        if not evaluated:  # a descent would only repeat the first ones
            return pool
        return local.from_the_best(pool, min(batch + effort.spare, descents), effort.later_steps)

    weights = weight_vectors(task.objectives, subproblems)
    is_large = task.guide and task.variables > _MANY_VARIABLES
    effort = _FOR_MANY_VARIABLES if is_large else _FOR_TARGETS if task.part_counts else _USUAL
    model = Model(task, training_designs)
    local = LocalSearch(model, weights, rng)
    if not task.guide:
        model.learn((yield from first_sample(task, sample(2 * task.variables + 2), rng)))
    elif task.known:
        model.learn(task.known)
    if is_large and task.start is not None:
        # A random design is then too far from any good one, and each step costs much.
        starts = model.predict(np.repeat([task.start, *task.other_starts], task.objectives, axis=0))
        pool = local.from_each(starts, min(first_descents, len(starts)), effort.first_steps)
    else:
        designs = sample(len(weights))
        if task.start is not None:
            # Each start gets a descent towards each part of the front, as far as they go round.
            own = [task.start, *task.other_starts]
            own = [x for x in own for _ in range(first_descents // len(own))] if own[1:] else own
            designs[: len(own)] = own
        pool = local.from_each(model.predict(designs), first_descents, effort.first_steps)
    phase = "correcting the guide" if task.guide else "improving the model"
    with ThreadPoolExecutor(1) as meanwhile:
        while True:
            evaluated = len(model.evaluated or ())
            batch = _batch_size(evaluated, task.objectives, effort)
            if model.evaluated:
                best = rng.permutation(front(model.evaluated).designs)[: len(weights)]
                pool = model.predict(np.vstack([survivors(pool, weights).designs, best]))
            if evaluated <= effort.settling:
                pool = improved(pool)
            chosen = infill(model, pool, batch, rng)
            if len(chosen) < (1 if task.guide else batch):
                chosen = np.vstack([chosen, sample(batch - len(chosen))])
            # The model stays as it is until both are done, so no result depends on which is first.
            ahead = meanwhile.submit(improved, pool) if evaluated >= effort.settling else None
            new = yield Request(chosen, phase)
            pool = ahead.result() if ahead else pool
            model.learn(new)


def _batch_size(evaluated: int, objectives: int, effort: _Effort) -> int:
    """Keep batches small while each result changes the model much, and let them grow later."""
    return (
        objectives if evaluated < effort.settling else min(2 * (objectives + evaluated // 50), 30)
    )

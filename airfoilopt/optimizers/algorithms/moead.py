"""MOEA/D and its two hybrids with Nelder and Mead's simplex search."""

from collections.abc import Iterator
from itertools import repeat

import numpy as np

from airfoilopt.optimizers.parts.decomposition import KNEE_PENALTY, PENALTY, knee_weight
from airfoilopt.optimizers.parts.nelder_mead import Cost, CountingEvaluator, descend
from airfoilopt.optimizers.parts.subproblems import NEIGHBOURS, first_subproblems
from airfoilopt.optimizers.protocol import Population, Search, Step, Task, front_rows

_REPLACEMENTS = 15  # R_ls, tables 4 and 7
_LOCAL_EVALUATIONS = 300  # E_ls, tables 4 and 7
_SEARCH_BELOW = 0.5  # of the population nondominated, algorithm 15
_SAMPLED_SHARE = 0.3  # P_s, section 6.1.2.2
_ACTION_RANGE = 5  # A_r, section 6.1.2.3
_LS_LOCALITY = 0.9  # δ, section 6.1.2.5
_LS2_LOCALITY = 0.5  # δ, section 7.1.2.6


def moead(task: Task, rng: np.random.Generator, *, neighbours: int = NEIGHBOURS) -> Search:
    """Run MOEA/D (Zhang and Li, 2007) with PBI: algorithm 8, with the settings of table 7."""
    subproblems = yield from first_subproblems(task, neighbours, rng)
    while True:
        yield from subproblems.generation(task, rng)


def moead_ls(task: Task, rng: np.random.Generator) -> Search:
    """Run MOEA/D+LS: algorithm 15, with the settings of table 4."""
    subproblems = yield from first_subproblems(task, NEIGHBOURS, rng)

    def search(head: int, limit: int) -> Step[int]:
        """Do steps 2.2.1 to 2.2.6 with one simplex, and return the evaluations spent."""
        neighbourhood = subproblems.neighbourhoods.members[head]
        aim = neighbourhood[-1]

        def directions() -> Iterator[Cost]:  # section 6.1.2.3
            nonlocal aim
            while True:
                yield subproblems.cost(subproblems.weights[aim])
                aim = neighbourhood[rng.integers(_ACTION_RANGE)]

        evaluate = CountingEvaluator(
            lambda new: subproblems.offer(new, aim, _LS_LOCALITY, _REPLACEMENTS, rng)
        )
        simplex = yield from subproblems.simplex(head, rng.random() < _SAMPLED_SHARE, evaluate)
        yield from descend(simplex, directions(), evaluate, limit)
        return evaluate.spent

    while True:
        yield from subproblems.generation(task, rng)
        is_due = _nondominated_share(subproblems.population) < _SEARCH_BELOW
        left = _LOCAL_EVALUATIONS if is_due else 0
        while left > 0:
            left -= yield from search(rng.choice(front_rows(subproblems.population)), left)


def moead_ls2(task: Task, rng: np.random.Generator, *, similarity: float = 0.001) -> Search:
    """Run MOEA/D+LS-II: algorithms 16 and 17, with the settings of table 7. Similarity is S_t."""
    subproblems = yield from first_subproblems(task, NEIGHBOURS, rng)
    directions = np.vstack([np.eye(task.objectives), knee_weight(task.objectives)])  # 7.1.2.1
    last_heads = np.full((len(directions), task.variables), np.inf)

    def search(j: int, limit: int) -> Step[int]:
        """Do algorithm 17 in direction j, and return the evaluations spent."""
        knee = j == task.objectives
        cost = subproblems.cost(directions[j], KNEE_PENALTY if knee else PENALTY)
        head = int(cost(subproblems.population).argmin())
        design = subproblems.population.designs[head]
        if limit <= 0 or np.linalg.norm(design - last_heads[j]) <= similarity:
            return 0
        last_heads[j] = design
        near = int(np.linalg.norm(subproblems.weights - directions[j], axis=1).argmin())
        evaluate = CountingEvaluator(
            lambda new: subproblems.offer(new, near, _LS2_LOCALITY, _REPLACEMENTS, rng)
        )
        simplex = yield from subproblems.simplex(head, not knee, evaluate)
        yield from descend(simplex, repeat(cost), evaluate, limit)
        return evaluate.spent

    while True:
        yield from subproblems.generation(task, rng)
        left = _LOCAL_EVALUATIONS
        for j in range(len(directions)):
            left -= yield from search(j, left)


def _nondominated_share(members: Population) -> float:
    """Copies of a design do not dominate each other, so each counts."""
    best = members.objectives[front_rows(members)]
    on_front = (members.objectives[:, None] == best).all(axis=2).any(axis=1)
    return float((on_front & members.feasible).mean())

"""MOEA/D on the model, a whole generation at a time."""

import numpy as np

from airfoilopt.arrays import Floats, Indices
from airfoilopt.optimizers.decomposition import nearest_weights
from airfoilopt.optimizers.guided.costs import Costs
from airfoilopt.optimizers.guided.model import Model
from airfoilopt.optimizers.protocol import Population, Task, join

_NEIGHBOURS = 24  # T
_TRIES = 3  # at a child that passes the screen, which is far cheaper than the guide
# The shares of children made by a small step, by a difference of neighbours, and by a leap.
_SHARES = (0.2, 0.2, 0.6)
_LEAPS = (0.1, 1.5)  # the shortest and the longest
_STEPS = (0.01, 0.7)


def evolve(
    task: Task,
    model: Model,
    pool: Population,
    weights: Floats,
    generations: int,
    rng: np.random.Generator,
) -> tuple[Population, Population]:
    """The last parents and all children. The first parents are the best of the pool."""
    neighbours = nearest_weights(weights, weights, _NEIGHBOURS)
    rows = np.arange(len(weights))
    rivals = np.column_stack([rows, len(weights) + neighbours])
    population = pool[_each_its_own(Costs(pool)(pool, weights[:, None]))]
    offspring = []
    for _ in range(generations):
        tries = _children(population.designs, neighbours, _TRIES if task.screen else 1, rng)
        passing = np.zeros_like(rows)
        if task.screen:
            passing = task.screen(tries.reshape(-1, task.variables)).reshape(_TRIES, -1).argmin(axis=0)
        offspring.append(model.predict(tries[passing, rows]))
        both = join(population, offspring[-1])
        costs = Costs(both)(both, weights[:, None])
        population = both[rivals[rows, costs[rows[:, None], rivals].argmin(axis=1)]]
    return population, join(*offspring)


def _children(parents: Floats, neighbours: Indices, tries: int, rng: np.random.Generator) -> Floats:
    """(tries, N, n). Steps of all lengths are mixed, as the model moves with each batch."""
    count, variables = parents.shape
    shape = (tries, count, 1)

    def lengths(shortest: float, longest: float) -> Floats:
        return np.exp(rng.uniform(np.log(shortest), np.log(longest), shape))

    noise = rng.standard_normal((tries, count, variables))
    step = noise * lengths(*_STEPS) / np.sqrt(variables)
    mates = neighbours[np.arange(count), rng.integers(neighbours.shape[1], size=(2, tries, count))]
    difference = rng.uniform(0.2, 1.2, shape) * (parents[mates[0]] - parents[mates[1]])
    # In a few variables only: it takes them to a bound, or into another valley.
    few = rng.random(noise.shape) < 2 / variables
    np.put_along_axis(few, rng.integers(variables, size=shape), True, axis=2)
    leap = noise * few * lengths(*_LEAPS)
    kind = rng.choice(len(_SHARES), (count, 1), p=_SHARES)
    return (parents + np.choose(kind, [step, difference + step / 4, leap])).clip(0, 1)


def _each_its_own(costs: Floats) -> Indices:
    """For each row in turn, the cheapest column that is still free."""
    chosen: list[int] = []
    for row in costs:
        row[chosen] = np.inf
        chosen.append(int(row.argmin()))
    return np.array(chosen)

import numpy as np
import pytest

from airfoilopt.optimizers.protocol import Population


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def scored():
    """Makes a population of designs and their objectives, feasible unless a violation is given."""

    def make(designs, objectives, violation=0.0):
        designs = np.array(designs, dtype=float)
        count = len(designs)
        values = np.array(objectives, dtype=float).reshape(count, -1)
        return Population(designs, values, np.zeros(count) + violation, np.empty((count, 0)))

    return make


@pytest.fixture
def carry_out(scored):
    """Answers a step's requests with a function, until it ends or has made `most` of them."""

    def answer(step, function, most=np.inf):
        requests = []
        try:
            request = next(step)
            while len(requests) < most:
                requests.append(request)
                request = step.send(scored(request.designs, function(request.designs)))
        except StopIteration as end:
            return end.value, requests
        return None, requests

    return answer

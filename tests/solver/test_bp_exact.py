"""Where the factor graph is a tree, BP is exact: compare it with a sum over every state."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver.bp.free_energy import thermodynamics
from solver.bp.propagation import Propagation
from solver.problem import Sharing
from tests.solver.problems import pruning

ABSENCE = 0.6  # high, so that a demand on a tree has a real choice: its one route, or none


def tree_case(seed, sharing):
    """Demands on a random tree, kept only while what they share closes no loop."""
    rng = np.random.default_rng(seed)
    sites = int(rng.integers(4, 9))
    ends = [(int(rng.integers(site)), site) for site in range(1, sites)]
    tree, coupling = nx.Graph(ends), nx.Graph()
    demands, routes = [], []
    for _ in range(12):
        path = nx.shortest_path(tree, *rng.choice(sites, 2, replace=False).tolist())
        links = [ends.index(tuple(sorted(hop))) for hop in itertools.pairwise(path)]
        held = path if sharing == Sharing.NODE_DISJOINT else links
        trial = nx.Graph([*coupling.edges, *((f"demand {len(demands)}", place) for place in held)])
        if nx.is_forest(trial) and len(demands) < 5:
            coupling = trial
            demands.append((path[0], path[-1]))
            routes.append((links, held))
    problem = pruning(ends, rng.uniform(0.3, 2.0, len(ends)), demands, sharing=sharing)
    undecided = rng.random(len(ends)) < 0.7
    undecided[:2] = True
    return problem, routes, undecided


def enumerate_states(problem, routes, undecided, beta, log_y):
    """Z, the entropy, r_ij(1), and each demand's probability of being routed."""
    lengths = np.array([problem.length[links].sum() for links, _ in routes])
    weights, presence, routed = [], np.zeros(problem.links), np.zeros(len(routes))
    for design in itertools.product(*([0, 1] if free else [1] for free in undecided)):
        for chosen in itertools.product([0, 1], repeat=len(routes)):
            active = list(itertools.compress(routes, chosen))
            held = [place for _, places in active for place in places]
            if not all(design[link] for links, _ in active for link in links):
                continue
            if problem.limited and len(held) > len(set(held)):
                continue
            weight = math.exp(log_y * np.dot(design, undecided) - beta * lengths.sum())
            weight *= ABSENCE ** (2 * (len(routes) - len(active)))
            weights.append(weight)
            presence += weight * np.array(design)
            routed += weight * np.array(chosen)
    z = sum(weights)
    return z, sum(-w / z * math.log(w / z) for w in weights), presence / z, routed / z


@pytest.mark.parametrize("sharing", Sharing)
@given(seed=st.integers(0, 10**6), beta=st.floats(0.1, 8))
def test_marginals_and_free_energy_equal_enumeration(sharing, seed, beta):
    problem, routes, undecided = tree_case(seed, sharing)
    beliefs = Propagation(problem, True, beta, np.random.default_rng(seed), ABSENCE)
    staying = int(undecided.sum()) // 2
    beliefs.set_design(~undecided, undecided, staying)
    for _ in range(400):
        beliefs.sweep()

    per_length, log_y = beta / problem.mean_link, beliefs.factors.log_y[0]
    z, entropy, presence, routed = enumerate_states(problem, routes, undecided, per_length, log_y)
    assert beliefs.presence == pytest.approx(presence, abs=1e-7)
    assert presence[undecided].sum() == pytest.approx(staying, abs=1e-6)
    for demand, (links, _) in enumerate(routes):
        expected = routed[demand] * np.isin(np.arange(problem.links), links)
        assert beliefs.route_marginals(demand)[0] == pytest.approx(expected, abs=1e-7)
    found = thermodynamics(beliefs)
    assert found.free_energy == pytest.approx(-math.log(z) / per_length, abs=1e-5)
    assert found.entropy == pytest.approx(entropy, abs=1e-5)
    length = sum(
        p * problem.length[links].sum() for p, (links, _) in zip(routed, routes, strict=True)
    )
    assert found.mean_length == pytest.approx(length / len(routes), abs=1e-6)

import random

import networkx as nx
import pytest

from planner.model import Demand, Link, Network, Scenario, Site


@pytest.fixture(scope="session")
def drawn():
    """A scenario from "a-b:100 b-c:50" and "a-c". A repeated pair is a parallel link."""

    def build(links, demands, **settings):
        parts = [(*word.split(":")[0].split("-"), word.split(":")[1]) for word in links.split()]
        names = dict.fromkeys(name for a, b, _ in parts for name in (a, b))
        network = Network(
            [Site(name) for name in names],
            [Link(f"{a}{b}{km}", a, b, float(km)) for a, b, km in parts],
        )
        return Scenario(network, [Demand(*pair.split("-")) for pair in demands.split()], **settings)

    return build


@pytest.fixture(scope="session")
def meshed():
    """A random connected scenario of 9 sites, with a spur, a parallel link and 6 candidates."""

    def build(seed, **settings):
        rng = random.Random(seed)
        graph = nx.connected_watts_strogatz_graph(8, 4, 0.5, seed=seed)
        graph.add_edge(0, 8)

        def links(prefix, pairs):
            return [
                Link(f"{prefix}{index}", str(a), str(b), rng.uniform(50, 400))
                for index, (a, b) in enumerate(pairs)
            ]

        existing = links("L", [*graph.edges, next(iter(graph.edges))])
        network = Network([Site(str(site)) for site in graph], existing)
        demands = [Demand(*map(str, rng.sample(range(9), 2))) for _ in range(14)]
        candidates = links("C", rng.sample(sorted(nx.non_edges(graph)), 6))
        return Scenario(network, demands, candidates=candidates, method="greedy", **settings)

    return build

"""Random regular graphs, the paper's synthetic networks."""

import random

from planner.catalog.positions import with_positions
from planner.errors import InputError
from planner.model import Link, Network, Site

MOST_SITES = 10_000
MOST_DEGREE = 20


def random_regular(sites: int, degree: int = 3, seed: int = 0) -> Network:
    """A connected network without lengths, in which every site has `degree` links."""
    if not 2 <= degree <= MOST_DEGREE:
        raise InputError(f"The degree must be from 2 to {MOST_DEGREE}, not {degree}.")
    if not degree < sites <= MOST_SITES:
        raise InputError(
            f"A network of degree {degree} needs from {degree + 1} to {MOST_SITES:,} sites, "
            f"not {sites}."
        )
    if sites * degree % 2:
        raise InputError(f"A network of degree {degree} needs an even number of sites.")
    pairs = sorted(sorted(pair) for pair in _connected_pairs(sites, degree, seed))
    network = Network(
        tuple(Site(str(site + 1)) for site in range(sites)),
        tuple(Link(f"L{n}", str(a + 1), str(b + 1)) for n, (a, b) in enumerate(pairs, start=1)),
        name=f"random-regular-{sites}-{degree}-{seed}",
    )
    return with_positions(network)


def _connected_pairs(sites: int, degree: int, seed: int) -> list[tuple[int, int]]:
    import networkx as nx

    generator = random.Random(int(seed))
    if degree == 2:  # Only a ring is connected, and drawing one by chance is slow.
        return list(nx.cycle_graph(generator.sample(range(sites), sites)).edges)
    while not nx.is_connected(graph := nx.random_regular_graph(degree, sites, generator)):
        pass
    return list(graph.edges)

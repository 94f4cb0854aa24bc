from dataclasses import replace
from itertools import combinations

import pytest

from planner.analysis import sweep_k
from planner.analysis.recording import Recording
from planner.engine import solve
from planner.model import Demand, Link, Network, Scenario, Site
from planner.report import report_bytes

_PLACES = {
    "<b>x</b>": (-3.7, 40.4),
    "=1+1": (2.3, 48.9),
    "#strong[x]": (13.4, 52.5),
    "Łódź": (19.5, 51.8),
    "São Paulo": (12.5, 41.9),
    '</script>"a->b" & $c$': (8.5, 47.4),
}


@pytest.fixture(scope="session")
def odd_names():
    return list(_PLACES)


@pytest.fixture(scope="session")
def scenario():
    """A wheel of sites whose names, and whose links' ids, would all be markup somewhere."""
    sites = [Site(str(n), name, *place) for n, (name, place) in enumerate(_PLACES.items())]
    ends = [(n, (n + 1) % 5) for n in range(5)] + [(n, 5) for n in range(5)]
    links = [Link(f"<i>'{n}\"", str(a), str(b), 400.0 + 73.5 * n) for n, (a, b) in enumerate(ends)]
    network = Network(sites, links, name="<i>Ring</i> #1", coordinates="geographic")
    demands = [Demand(a.id, b.id) for a, b in combinations(sites, 2)]
    settings = {"routing": "edge-disjoint", "wavelengths": 8, "method": "decimation"}
    return Scenario(network, demands, task="prune", k=4, **settings)


@pytest.fixture(scope="session")
def recording():
    return Recording()


@pytest.fixture(scope="session")
def plan(scenario, recording):
    plan = solve(scenario, recording)
    recording.finish(plan)
    return plan


@pytest.fixture(scope="session")
def export(plan, recording):
    """The full report in a format: with a comparison, a sweep and the recorded run."""
    greedy = replace(plan.scenario, method="greedy")
    extras = {"compared": [solve(greedy)], "sweep": list(sweep_k(greedy, range(5)))}
    return lambda format: report_bytes(plan, format, recording=recording, **extras)

"""Bad scenarios get one sentence, and a plan that is not real never passes."""

from dataclasses import replace

import pytest

from planner import Demand, InputError, Link, Scenario, load_network, random_demands, solve
from planner.engine import verify
from tests.engine.scenarios import demands_of, network_of

SQUARE = network_of(("ab", 1), ("bc", 1), ("cd", 1), ("da", 5), ("ef", 1))
BASE = Scenario(SQUARE, demands_of("ac", "bd"), routing="edge-disjoint", wavelengths=2)
GROW = {"task": "grow", "k": 1, "candidates": [Link("x", "a", "c", 9), Link("y", "b", "d", 9)]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"wavelengths": 0}, "Q, the number of wavelengths, must be"),
        ({"k": -1}, "K must be a whole number"),
        ({"beta": float("nan")}, "β must be from 0.1 to 50"),
        ({"routing": "fast"}, "Unknown routing 'fast'"),
        ({"demands": ()}, "no demands"),
        ({"demands": demands_of("az")}, "unknown site, 'z'"),
        ({"demands": demands_of("ae")}, "No path joins .* 'a' to 'e'"),
        ({"demands": [Demand("a", "b", volume=1e12)]}, "raise the line rate"),
        ({"locked": ["zz"]}, "no such link"),
        (GROW | {"method": "reverse-betweenness"}, "cannot grow"),
        (GROW | {"required": ["x", "y"]}, "more than K = 1"),
        (GROW | {"required": ["x"], "budget_km": 5}, "over the budget"),
        (GROW | {"required": ["x"], "max_link_km": 5}, "over the longest allowed"),
        (GROW | {"required": ["z"]}, "is not a candidate"),
    ],
)
def test_bad_scenarios(changes, message):
    with pytest.raises(InputError, match=message):
        solve(replace(BASE, **changes))


def test_a_disconnected_demand_can_be_shown_as_blocked():
    plan = solve(replace(BASE, demands=demands_of("ae", "ab"), allow_disconnected=True))
    assert [(blocked.demand, blocked.reason) for blocked in plan.blocked] == [(0, "disconnected")]
    assert (plan.total_length, plan.optimal) == (1, True)


def test_a_job_too_large_for_memory_is_refused_before_it_starts():
    network, events = load_network("random-regular-400"), []
    demands = [replace(demand, lightpaths=500) for demand in random_demands(network, 200)]
    scenario = Scenario(network, demands, task="prune", k=1, routing="edge-disjoint")
    with pytest.raises(InputError, match=r"needs about [\d,.]+ GB .* one-layer"):
        solve(replace(scenario, wavelengths=1000, bp_model="layered"), events.append)
    assert not events


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        ({"links": ("ab", "cd")}, "do not join"),
        ({"links": ("ab", "zz")}, "not there"),
        ({"sites": ("a", "b")}, "wrong ends"),
        ({"length": 1.5}, "wrong length"),
        ({"weight": 0.5}, "wrong weight"),
        ({"wavelength": 2}, "out of range"),
        ({"demand": 1}, "not the demands"),
    ],
)
def test_a_false_route_is_caught(spoil, fault):
    plan = solve(BASE)
    with pytest.raises(InputError, match=fault):
        verify(BASE, replace(plan, routes=(replace(plan.routes[0], **spoil), plan.routes[1])))


def test_a_false_plan_is_caught():
    plan = solve(replace(BASE, task="prune", k=1))
    clash = tuple(replace(route, wavelength=0) for route in plan.routes)
    for changes, fault in (
        ({"routes": clash}, "share a wavelength"),
        ({"removed": ()}, "does not change K links"),
        ({"removed": SQUARE.links[-1:]}, "breaks a rule"),
        ({"lower_bound": 99.0}, "lower bound"),
    ):
        with pytest.raises(InputError, match=fault):
            verify(plan.scenario, replace(plan, **changes))

from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.analysis import explain_link
from planner.engine import obeys_rules, solve
from planner.errors import InputError

TRIANGLE = "a-b:100 b-c:100 a-c:150"


def total_length(scenario, changed):
    graph = nx.MultiGraph()
    for link in set(scenario.network.links) ^ changed:
        graph.add_edge(link.a, link.b, km=link.length_km)
    return sum(nx.shortest_path_length(graph, d.source, d.target, "km") for d in scenario.demands)


def test_a_removal_is_explained_in_km_and_ms_with_its_best_alternative(drawn):
    plan = solve(drawn(TRIANGLE, "a-b b-c b-c a-c", task="prune", k=1, method="greedy"))
    explanation = explain_link(plan, "ac150")
    (move,) = explanation.moves
    assert (move.source, move.target, move.km) == ("a", "c", 50)
    assert move.ms == pytest.approx(0.245, abs=0.001)
    assert explanation.effect_text.startswith("Removing it moves 1 lightpath, 50 km longer in all.")
    assert explanation.alternative_text.endswith(
        "remove a – b instead: routes 100 km longer in all."
    )


def test_a_locked_link_is_no_alternative_and_may_not_be_removed(drawn):
    scenario = drawn(TRIANGLE, "a-b b-c b-c a-c", task="prune", k=1, locked=["ab100"])
    plan = solve(replace(scenario, method="greedy"))
    assert explain_link(plan, "ac150").alternative.instead.id == "bc100"
    locked = explain_link(plan, "ab100")
    assert (locked.status, locked.allowed, locked.alternative) == ("kept", False, None)
    assert "would block" in locked.effect_text


def test_km_are_real_km_when_the_plan_counts_hops(drawn):
    plan = solve(drawn(TRIANGLE, "a-c", metric="hops"))
    (move,) = explain_link(plan, "ac150").moves
    assert (move.length, move.km) == (1, 50)


def test_a_new_link_is_credited_with_the_lightpaths_that_it_unblocks(drawn):
    scenario = drawn("a-b:100 b-c:100", "a-c a-b", routing="edge-disjoint", wavelengths=1)
    candidate = replace(scenario.network.links[0], id="new", b="c", length_km=500.0)
    plan = solve(replace(scenario, task="grow", k=1, candidates=[candidate], method="greedy"))
    explanation = explain_link(plan, "new")
    assert explanation.blocked_change == -1
    assert explanation.alternative_text.startswith("No other link")


def test_an_unknown_link_is_refused(drawn):
    with pytest.raises(InputError, match="no link or candidate 'x'"):
        explain_link(solve(drawn(TRIANGLE, "a-b")), "x")


@settings(max_examples=10)
@given(
    st.integers(0, 999),
    st.sampled_from(
        [
            {"task": "prune", "keep": "connected", "locked": ["L1", "L2"]},
            {"task": "prune", "keep": "survivable"},
            {"task": "prune", "keep": "demands"},
            {"task": "grow", "required": ["C0"]},
            {"task": "grow", "budget_km": 1000},
        ]
    ),
)
def test_every_alternative_is_the_best_lawful_exchange(meshed, seed, rules):
    plan = solve(meshed(seed, k=3, **rules))
    scenario, chosen = plan.scenario, {*plan.removed, *plan.added}
    choices = plan.candidates or scenario.network.links

    def lawful(changed):
        removed, added = (changed, ()) if plan.removed else ((), changed)
        return obeys_rules(scenario, [link.id for link in removed], added)

    for link in choices:
        partners = set(choices) - chosen if link in chosen else chosen
        rivals = filter(lawful, (chosen ^ {link, partner} for partner in partners))
        best = min((total_length(scenario, rival) for rival in rivals), default=None)
        swap = explain_link(plan, link.id).alternative
        assert (swap and swap.design.total_length) == pytest.approx(best)

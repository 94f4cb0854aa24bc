"""Which links can go without breaking the keep rule."""

from typing import NamedTuple

import numpy as np

from solver.graph import Graph
from solver.jit import kernel, subroutine
from solver.problem import Keep, Problem

_CONNECTED, _SURVIVABLE = int(Keep.CONNECTED), int(Keep.SURVIVABLE)


class Cuts(NamedTuple):
    rule: int
    tag: np.ndarray  # [links] random words
    waiting_tag: np.ndarray  # [sites] the XOR of a random word for each waiting pair that ends here
    label: np.ndarray  # [links]
    site_label: np.ndarray  # [sites]
    parent_arc: np.ndarray  # [sites]
    queue: np.ndarray  # [sites]
    table: np.ndarray  # a hash table of links, by label


def new_cuts(problem: Problem, rule: Keep) -> Cuts:
    links, sites = problem.links, problem.sites
    rng, waiting_tag = np.random.default_rng(0), np.zeros(sites, np.int64)
    np.bitwise_xor.at(
        waiting_tag, problem.waiting, rng.integers(1, 2**63, (len(problem.waiting), 1))
    )
    return Cuts(
        int(rule),
        rng.integers(1, 2**63, links),
        waiting_tag,
        np.zeros(links, np.int64),
        np.zeros(sites, np.int64),
        np.zeros(sites, np.int64),
        np.zeros(sites, np.uint32),
        np.zeros(2 ** (links.bit_length() + 1), np.int32),
    )


@kernel
def strike_vital(graph: Graph, cost: np.ndarray, cuts: Cuts, allowed: np.ndarray) -> None:
    """Clear `allowed` for each link that the rule needs. Links of infinite cost are absent.

    Each link outside a spanning forest adds its tag, by XOR, to the links of the cycle that it
    closes. A bridge then has label 0, and two links that form a cut have the same label: losing
    one would make the other a bridge. A chance match (1 in 2^63) could only keep a link.
    """
    _label_cycles(graph, cost, cuts)
    label, table = cuts.label, cuts.table
    if cuts.rule < _CONNECTED:
        # Routes guard their own links. A bridge is needed too if it parts a waiting pair.
        for site in range(len(cuts.queue)):
            cuts.site_label[site] = cuts.waiting_tag[site]
        for site in cuts.queue[::-1]:
            arc = cuts.parent_arc[site]
            if arc >= 0 and cuts.site_label[site]:
                allowed[graph.arc_link[arc]] &= label[graph.arc_link[arc]] != 0
                cuts.site_label[graph.arc_head[arc]] ^= cuts.site_label[site]
        return
    for link in range(len(cost)):
        allowed[link] &= label[link] != 0
    if cuts.rule < _SURVIVABLE:
        return
    table[:] = -1
    for link in range(len(cost)):
        if label[link]:
            slot = label[link] & (len(table) - 1)
            while table[slot] >= 0 and label[table[slot]] != label[link]:
                slot = (slot + 1) & (len(table) - 1)
            if table[slot] >= 0:
                allowed[link] = allowed[table[slot]] = False
            table[slot] = link


@subroutine
def _label_cycles(graph: Graph, cost: np.ndarray, cuts: Cuts) -> None:
    unseen, root = -2, -1
    parent_arc, queue, label = cuts.parent_arc, cuts.queue, cuts.label
    parent_arc[:] = unseen
    cuts.site_label[:] = 0
    for link in range(len(cost)):
        label[link] = cuts.tag[link] if cost[link] < np.inf else 0
    visited = queued = 0
    for origin in range(len(queue)):
        if parent_arc[origin] == unseen:
            parent_arc[origin], queue[queued] = root, origin
            queued += 1
        while visited < queued:
            site = queue[visited]
            visited += 1
            for arc in range(graph.first_arc[site], graph.first_arc[site + 1]):
                head, link = graph.arc_head[arc], graph.arc_link[arc]
                if cost[link] < np.inf and parent_arc[head] == unseen:
                    parent_arc[head], queue[queued], label[link] = graph.arc_back[arc], head, 0
                    queued += 1
                cuts.site_label[site] ^= label[link]
    for place in range(queued - 1, -1, -1):
        site = queue[place]
        if parent_arc[site] != root:
            label[graph.arc_link[parent_arc[site]]] = cuts.site_label[site]
            cuts.site_label[graph.arc_head[parent_arc[site]]] ^= cuts.site_label[site]


def removable(problem: Problem, present: np.ndarray, cuts: Cuts) -> np.ndarray:
    """The links that may go next, as far as the network's shape tells."""
    allowed = present & problem.changeable
    strike_vital(problem.graph, problem.cost_on(present), cuts, allowed)
    return allowed

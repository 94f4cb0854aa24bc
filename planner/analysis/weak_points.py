"""Single points of failure: links that are the only way between two parts of a network."""

from dataclasses import dataclass

import networkx as nx

from planner.model import Design, Link, Network, Scenario


@dataclass(frozen=True)
class WeakPoint:
    """Cutting `link` parts the sites in `cut_off`, the smaller side, from the rest."""

    link: Link
    cut_off: tuple[str, ...]


def weak_points(network: Network) -> tuple[WeakPoint, ...]:
    """The link that cuts off the most sites comes first."""
    graph = nx.MultiGraph()
    graph.add_edges_from((link.a, link.b, {"link": link}) for link in network.links)
    bridges = {frozenset(ends) for ends in nx.bridges(graph)}
    found = []
    for component in nx.connected_components(graph):
        # A bridge is an edge of any search tree, and one side of it is a run of the search order.
        root = min(component)
        tree = list(nx.dfs_edges(graph, root))
        order = [root, *(child for _, child in tree)]
        size = dict.fromkeys(order, 1)
        for start, (parent, child) in reversed(list(enumerate(tree, start=1))):
            size[parent] += size[child]
            if frozenset((parent, child)) in bridges:
                end = start + size[child]
                side = min(order[start:end], order[:start] + order[end:], key=len)
                found.append(WeakPoint(graph[parent][child][0]["link"], tuple(side)))
    return tuple(sorted(found, key=lambda point: (-len(point.cut_off), point.link.id)))


def new_weak_points(scenario: Scenario, design: Design) -> tuple[WeakPoint, ...]:
    """The network's links that the design turns into single points of failure."""
    network = scenario.network
    were_safe = set(network.links) - {point.link for point in weak_points(network)}
    after = weak_points(design.applied_to(network))
    return tuple(point for point in after if point.link in were_safe)

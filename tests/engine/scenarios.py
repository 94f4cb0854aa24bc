"""Small scenarios, and their optimum by trying every design and every routing."""

import itertools
import math

import networkx as nx
import numpy as np

from planner import Demand, Link, Network, Scenario, Site


def network_of(*links):
    """From ("ab", km) pairs, or "ab" for a link without a length."""
    rows = [(link, None) if isinstance(link, str) else link for link in links]
    names = sorted({site for ends, _ in rows for site in ends[:2]})
    return Network([Site(name) for name in names], [Link(e, e[0], e[1], km) for e, km in rows])


def demands_of(*pairs):
    return tuple(Demand(*pair) for pair in pairs)


def small_scenario(seed, task, routing, **settings):
    """With parallel links, zero lengths, ties, and each constraint, now and then."""
    rng = np.random.default_rng(seed)
    sites = [Site(f"s{index}") for index in range(rng.integers(4, 7))]
    whole = rng.random() < 0.4

    def pair():
        return [sites[index].id for index in rng.choice(len(sites), 2, replace=False)]

    def km():
        return float(rng.integers(0, 4) if whole else round(rng.uniform(1, 9), 2))

    ends = [(sites[rng.integers(n)].id, sites[n].id) for n in range(1, len(sites))]
    ends += [pair() for _ in range(rng.integers(1, 6 if task == "prune" else 3))]
    links = [Link(f"L{n}", a, b, km()) for n, (a, b) in enumerate(ends)]
    weighted = routing == "shortest" and rng.random() < 0.4
    demands = [
        Demand(*pair(), volume=float(rng.integers(1, 9)) if weighted else None)
        for _ in range(rng.integers(2, 5))
    ]
    settings |= {"task": task, "routing": routing, "wavelengths": int(rng.integers(1, 4))}
    if rng.random() < 0.2:
        settings["site_costs"] = {site.id: float(rng.integers(0, 3)) for site in sites}
    if task == "prune":
        settings["locked"] = [link.id for link in links if rng.random() < 0.15]
    elif task == "grow":
        settings["candidates"] = [Link(f"C{n}", *pair(), km()) for n in range(6)]
        options = {"required": ["C0"], "forbidden": ["C1"], "max_link_km": 7.5, "budget_km": 11.0}
        settings |= {name: value for name, value in options.items() if rng.random() < 0.35}
        settings["candidates"][0] = Link("C0", *pair(), 2.0)
    k = 0 if task == "route" else int(rng.integers(1, 4))
    return Scenario(Network(sites, links), demands, k=k, seed=seed, **settings)


def _graph(scenario, links):
    graph = nx.MultiGraph()
    graph.add_nodes_from(scenario.network.site_by_id)
    graph.add_edges_from((link.a, link.b, link) for link in links)
    return graph


def _joined_pairs(scenario, links):
    parts = nx.connected_components(_graph(scenario, links))
    return {pair for part in parts for pair in itertools.permutations(part, 2)}


def _surviving_pairs(scenario, links):
    cuts = (_joined_pairs(scenario, set(links) - {cut}) for cut in links)
    return _joined_pairs(scenario, links).intersection(*cuts)


def valid_designs(scenario, k):
    """The links of each design with k changes that obeys the rules, straight from their wording."""
    links = scenario.network.links
    if scenario.task == "grow":
        for built in itertools.combinations(scenario.candidates, k):
            ids, lengths = {link.id for link in built}, [link.length_km for link in built]
            if (
                ids >= set(scenario.required)
                and ids.isdisjoint(scenario.forbidden)
                and all(km <= (scenario.max_link_km or math.inf) for km in lengths)
                and sum(lengths) <= (scenario.budget_km or math.inf) + 1e-9
            ):
                yield frozenset(links + built)
        return
    measures = {"demands": [], "connected": [_joined_pairs]}
    measures["survivable"] = [_joined_pairs, _surviving_pairs]
    before = [(measure, measure(scenario, links)) for measure in measures[scenario.keep]]
    for gone in itertools.combinations([x for x in links if x.id not in scenario.locked], k):
        kept = frozenset(links) - set(gone)
        if all(measure(scenario, kept) == pairs for measure, pairs in before):
            yield kept


def best_routing(scenario, links, must_carry=()):
    """The least (blocked, length) on one design, or None if it cannot carry `must_carry`."""
    graph, options = _graph(scenario, links), []
    for demand in scenario.demands:
        options.append([])
        for path in nx.all_simple_edge_paths(graph, demand.source, demand.target):
            used, sites = {hop[2] for hop in path}, {site for hop in path for site in hop[:2]}
            length = sum(link.length_km for link in used)
            length += sum(scenario.cost_by_site.get(site, 0) for site in sites)
            held = {"shortest": set(), "edge-disjoint": used, "node-disjoint": sites}
            options[-1].append((length * (demand.volume or 1), held[scenario.routing]))
        options[-1].sort(key=lambda option: option[0])
    best = (math.inf, math.inf)

    def extend(index, score, taken):
        nonlocal best
        if score >= best:
            return
        if index == len(options):
            best = score
            return
        for length, held in options[index]:
            for layer in range(min(scenario.wavelengths, index + 1)):
                slots = {(layer, place) for place in held}
                if not slots & taken:
                    extend(index + 1, (score[0], score[1] + length), taken | slots)
        if index not in must_carry:
            extend(index + 1, (score[0] + 1, score[1]), taken)

    extend(0, (0, 0.0), frozenset())
    return best if best[0] < math.inf else None

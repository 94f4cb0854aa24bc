"""Who holds each wavelength where, and a search over 64 wavelengths at once.

A resource is what a wavelength is held on: a link, or a site under node-disjoint routing.
"""

from typing import NamedTuple

import numpy as np

from solver.chance import below
from solver.graph import Graph
from solver.jit import kernel, subroutine
from solver.problem import Problem, Sharing
from solver.routing.heap import drop_first, push
from solver.routing.paths import Routes, Traffic

WORD = 64
NOBODY = -1
_NONE = np.uint64(0)
_ONE = np.uint64(1)


class Spectrum(NamedTuple):
    holder: np.ndarray  # [wavelengths, resources] demand
    free: np.ndarray  # [words, resources] one bit a wavelength
    exists: np.ndarray  # [words] the bits that stand for a wavelength
    arc_resource: np.ndarray  # [arcs] what a route takes by following the arc
    holds_sites: bool


class Labels(NamedTuple):
    """A label says that these wavelengths reach this site at this cost."""

    site: np.ndarray
    wavelengths: np.ndarray
    cost: np.ndarray
    parent: np.ndarray
    link: np.ndarray
    settled: np.ndarray  # [sites] wavelengths already reached more cheaply
    keys: np.ndarray
    items: np.ndarray
    work: np.ndarray  # [1] labels settled so far


def empty_spectrum(problem: Problem) -> Spectrum:
    holds_sites = problem.sharing == Sharing.NODE_DISJOINT
    resources = problem.sites if holds_sites else problem.links
    widths = [min(WORD, left) for left in range(problem.wavelengths, 0, -WORD)]
    exists = np.array([2**width - 1 for width in widths], np.uint64)
    return Spectrum(
        np.full((problem.wavelengths, resources), NOBODY, np.int32),
        np.repeat(exists[:, None], resources, axis=1),
        exists,
        problem.graph.arc_head if holds_sites else problem.graph.arc_link,
        holds_sites,
    )


def new_labels(problem: Problem) -> Labels:
    # Each wavelength settles a site once, and then offers at most two labels along each arc.
    room = 2 * min(WORD, problem.wavelengths) * len(problem.graph.arc_head) + 4
    site, parent, link, items = np.empty((4, room), np.uint32)
    cost, keys = np.empty((2, room))
    wavelengths, settled = np.empty(room, np.uint64), np.zeros(problem.sites, np.uint64)
    return Labels(
        site, wavelengths, cost, parent, link, settled, keys, items, np.zeros(1, np.int64)
    )


@subroutine
def resource_count(spectrum: Spectrum, routes: Routes, demand: int) -> int:
    """How many values of `index` `resource_at` takes. Sites on the way come up twice."""
    return routes.hops[demand] * (2 if spectrum.holds_sites else 1)


@subroutine
def resource_at(graph: Graph, spectrum: Spectrum, routes: Routes, demand: int, index: int) -> int:
    if spectrum.holds_sites:
        return graph.ends[routes.links[demand, index >> 1], index & 1]
    return routes.links[demand, index]


@kernel
def hand_over(graph: Graph, spectrum: Spectrum, routes: Routes, demand: int, holder: int) -> None:
    """Give the wavelength along the demand's route to `holder`: the demand, or NOBODY."""
    wavelength = routes.wavelength[demand]
    word, bit = wavelength // WORD, _ONE << np.uint64(wavelength % WORD)
    for index in range(resource_count(spectrum, routes, demand)):
        resource = resource_at(graph, spectrum, routes, demand, index)
        spectrum.holder[wavelength, resource] = holder
        if holder == NOBODY:
            spectrum.free[word, resource] |= bit
        else:
            spectrum.free[word, resource] &= ~bit


class Lightpaths(NamedTuple):
    """A routing under way: `routes` and `spectrum` agree between moves."""

    graph: Graph
    cost: np.ndarray  # [links]
    traffic: Traffic
    routes: Routes
    spectrum: Spectrum
    labels: Labels
    dice: np.ndarray


@subroutine
def seek(
    state: Lightpaths, demand: int, word: int, allowed: np.uint64, toll: float, limit: float
) -> float:
    """Write into `routes` the cheapest route on any `allowed` wavelength of one word.

    A held resource may be crossed for `toll`. Returns the cost; where nothing costs less than
    `limit`, returns infinity and leaves the route as it was. The spectrum is not changed.
    """
    graph, labels, spectrum = state.graph, state.labels, state.spectrum
    keys, items, free = labels.keys, labels.items, spectrum.free[word]
    source, target = state.traffic.source[demand], state.traffic.target[demand]
    ahead = state.traffic.to_target[state.traffic.row[demand]]
    count, size, found = 0, 0, -1
    open_here = free[source] if spectrum.holds_sites else allowed
    for wavelengths, cost in ((allowed & open_here, 0.0), (allowed & ~open_here, toll)):
        if wavelengths and cost + ahead[source] < limit:
            labels.site[count], labels.wavelengths[count] = source, wavelengths
            labels.cost[count] = cost
            size = push(keys, items, size, cost + ahead[source], count)
            count += 1
    while size:
        label = items[0]
        size = drop_first(keys, items, size)
        site = labels.site[label]
        if site == target:
            found = label
            break
        fresh = labels.wavelengths[label] & ~labels.settled[site]
        if not fresh:
            continue
        labels.settled[site] |= fresh
        labels.work[0] += 1
        for arc in range(graph.first_arc[site], graph.first_arc[site + 1]):
            head, link = graph.arc_head[arc], graph.arc_link[arc]
            onward, open_there = fresh & ~labels.settled[head], free[spectrum.arc_resource[arc]]
            further = labels.cost[label] + state.cost[link]
            for wavelengths, cost in (
                (onward & open_there, further),
                (onward & ~open_there, further + toll),
            ):
                if wavelengths and cost + ahead[head] < limit:
                    labels.site[count], labels.wavelengths[count] = head, wavelengths
                    labels.cost[count], labels.parent[count] = cost, label
                    labels.link[count] = link
                    size = push(keys, items, size, cost + ahead[head], count)
                    count += 1
    for index in range(count):
        labels.settled[labels.site[index]] = _NONE
    labels.work[0] += 1
    if found < 0:
        return np.inf
    _write_route(state, demand, word, found)
    return labels.cost[found]


@subroutine
def _write_route(state: Lightpaths, demand: int, word: int, label: int) -> None:
    labels, routes = state.labels, state.routes
    width = min(WORD, len(state.spectrum.holder) - WORD * word)
    # First fit packs the spectrum; an occasional random start lets annealing recolour.
    bit = below(state.dice, width) if below(state.dice, 4) == 0 else 0
    while not labels.wavelengths[label] >> np.uint64(bit) & _ONE:
        bit = bit + 1 if bit + 1 < width else 0
    hops, length = 0, 0.0
    while labels.site[label] != state.traffic.source[demand]:
        routes.links[demand, hops] = labels.link[label]
        length += state.cost[labels.link[label]]
        label = labels.parent[label]
        hops += 1
    routes.hops[demand], routes.length[demand] = hops, length
    routes.wavelength[demand] = WORD * word + bit


@subroutine
def clear_route(routes: Routes, demand: int) -> None:
    routes.hops[demand], routes.length[demand], routes.wavelength[demand] = 0, np.inf, -1


@kernel
def place_freely(state: Lightpaths, demand: int, limit: float) -> bool:
    """Give a demand that holds nothing its shortest free route under `limit`, if there is one."""
    spectrum = state.spectrum
    clear_route(state.routes, demand)
    for word in range(len(spectrum.exists)):
        limit = min(limit, seek(state, demand, word, spectrum.exists[word], np.inf, limit))
    hand_over(state.graph, spectrum, state.routes, demand, demand)
    return state.routes.hops[demand] > 0

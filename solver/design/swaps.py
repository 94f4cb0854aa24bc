"""Opening and closing one link at a time, re-routing only the demands that it touches.

Routes here are shortest paths. Wavelength limits enter only as prices on the lengths.
"""

from typing import NamedTuple

import numpy as np

from solver.chance import below, exponential, new_dice, uniform
from solver.design.keep import Cuts, new_cuts, strike_vital
from solver.graph import Graph
from solver.jit import kernel, subroutine
from solver.problem import Keep, Problem
from solver.routing.paths import (
    ROUNDING,
    Routes,
    Search,
    Traffic,
    distances_from,
    find_route,
    new_search,
    no_routes,
    reroute,
    route_all,
)
from solver.routing.prices import Prices, no_prices


class Choice(NamedTuple):
    """Scratch space for choosing a link to close."""

    allowed: np.ndarray  # [links]
    estimate: np.ndarray  # [links] no more than the cost of closing it
    handicap: np.ndarray  # [links] noise
    first_user: np.ndarray  # [links] heads of linked lists of demand × sites + hop
    next_user: np.ndarray  # [demands × sites]
    from_ends: np.ndarray  # [2, sites] distances from the ends of one link


class Swaps(NamedTuple):
    graph: Graph
    length: np.ndarray  # [links]
    cost: np.ndarray  # [links] the length, or infinity while the link is closed
    worth: np.ndarray  # [links] the price of the link's wavelengths, earned while it is open
    movable: np.ndarray  # [links] bool
    fibre: np.ndarray  # [links]
    budget: float
    block_cost: float
    traffic: Traffic
    routes: Routes
    # No more than the demand's distance without the link at that hop. Closing other links
    # leaves these true, so most links are ruled out without a search.
    detour: np.ndarray  # [demands, sites]
    search: Search
    cuts: Cuts
    choice: Choice
    dice: np.ndarray


def new_swaps(
    problem: Problem, present: np.ndarray, rng: np.random.Generator, prices: Prices | None = None
) -> Swaps:
    links, sites, demands = problem.links, problem.sites, problem.demands
    prices = prices or no_prices(problem)
    length = problem.length + prices.link
    state = Swaps(
        problem.graph,
        length,
        np.where(present, length, np.inf),
        prices.worth,
        problem.changeable & ~problem.required,
        problem.fibre,
        problem.budget,
        prices.block_cost if problem.growing else np.inf,
        problem.traffic,
        no_routes(demands, sites),
        np.zeros((demands, sites)),
        new_search(problem.graph),
        new_cuts(problem, Keep.DEMANDS if problem.growing else problem.keep),
        Choice(
            np.zeros(links, bool),
            np.zeros(links),
            np.zeros(links),
            np.zeros(links, np.int64),
            np.zeros(demands * sites, np.int32),
            np.zeros((2, sites)),
        ),
        new_dice(rng),
    )
    route_all(state.graph, state.cost, state.traffic, state.routes, state.search)
    return state


@subroutine
def _charge(state: Swaps, demand: int, length: float) -> float:
    return min(state.traffic.weight[demand] * length, state.block_cost)


@kernel
def total_cost(state: Swaps) -> float:
    total = 0.0
    for demand in range(len(state.routes.length)):
        total += _charge(state, demand, state.routes.length[demand])
    for link in range(len(state.cost)):
        total -= state.worth[link] if state.cost[link] < np.inf else 0.0
    return total


@subroutine
def _length_through(state: Swaps, demand: int, link: int) -> float:
    near, far = state.choice.from_ends[0], state.choice.from_ends[1]
    source, target = state.traffic.source[demand], state.traffic.target[demand]
    return state.length[link] + min(near[source] + far[target], far[source] + near[target])


@kernel
def opening_gain(state: Swaps, link: int) -> float:
    """What opening a closed link would save."""
    for end in range(2):
        origin = int(np.int64(state.graph.ends[link, end]))
        distances_from(state.graph, state.cost, origin, state.choice.from_ends[end], state.search)
    gain = state.worth[link]
    for demand in range(len(state.routes.length)):
        length, through = state.routes.length[demand], _length_through(state, demand, link)
        if through < length * (1 - ROUNDING):
            gain += _charge(state, demand, length) - _charge(state, demand, through)
    return gain


@kernel
def open_link(state: Swaps, link: int) -> float:
    """Open a closed link, and return what that saves."""
    gain, routes = opening_gain(state, link), state.routes
    state.cost[link] = state.length[link]
    for demand in range(len(routes.length)):
        length, through = routes.length[demand], _length_through(state, demand, link)
        if through < length * (1 - ROUNDING):
            reroute(state.graph, state.cost, state.traffic, demand, routes, state.search)
            for hop in range(routes.hops[demand]):
                state.detour[demand, hop] = length if routes.links[demand, hop] == link else 0.0
        else:
            for hop in range(routes.hops[demand]):
                state.detour[demand, hop] = min(state.detour[demand, hop], through)
    return gain


@kernel
def close_link(state: Swaps, link: int) -> None:
    routes = state.routes
    state.cost[link] = np.inf
    for demand in range(len(routes.length)):
        crosses = False
        for hop in range(routes.hops[demand]):
            crosses |= routes.links[demand, hop] == link
        if crosses:
            reroute(state.graph, state.cost, state.traffic, demand, routes, state.search)
            state.detour[demand, : routes.hops[demand]] = 0.0


@kernel
def list_closable(state: Swaps, noise: float) -> None:
    """Ready `next_to_close` for the design as it stands. `noise` blurs the order."""
    choice, routes, width = state.choice, state.routes, state.detour.shape[1]
    over_budget = -state.budget
    for link in range(len(state.cost)):
        over_budget += state.fibre[link] if state.cost[link] < np.inf else 0.0
    for link in range(len(state.cost)):
        is_open = state.cost[link] < np.inf
        choice.allowed[link] = is_open and state.movable[link] and state.fibre[link] >= over_budget
        choice.estimate[link], choice.first_user[link] = state.worth[link], -1
        choice.handicap[link] = noise * uniform(state.dice)
    strike_vital(state.graph, state.cost, state.cuts, choice.allowed)
    for demand in range(len(routes.length)):
        now = _charge(state, demand, routes.length[demand])
        for hop in range(routes.hops[demand]):
            link, entry = routes.links[demand, hop], demand * width + hop
            choice.estimate[link] += max(
                _charge(state, demand, state.detour[demand, hop]) - now, 0.0
            )
            choice.next_user[entry], choice.first_user[link] = choice.first_user[link], entry


@kernel
def next_to_close(state: Swaps, limit: float) -> int:
    """The cheapest listed link not yet returned, or -1 if none costs `limit` or less.

    Its cost is left in `choice.estimate`.
    """
    choice = state.choice
    chosen, chosen_key, limit = -1, np.inf, min(limit, 1e300)
    while True:
        link, key = -1, chosen_key
        for other in range(len(state.cost)):
            estimate = choice.estimate[other]
            in_the_running = choice.allowed[other] & (estimate <= limit) & (other != chosen)
            if in_the_running & (estimate + choice.handicap[other] < key):
                link, key = other, estimate + choice.handicap[other]
        if link < 0:
            break
        measured = _measure(state, link, min(limit, chosen_key))
        if measured and choice.estimate[link] + choice.handicap[link] < chosen_key:
            chosen, chosen_key = link, choice.estimate[link] + choice.handicap[link]
    if chosen >= 0:
        choice.allowed[chosen] = False
    return chosen


@subroutine
def _measure(state: Swaps, link: int, limit: float) -> bool:
    """Raise the link's estimate to its true closing cost, or until it is over `limit`."""
    choice, traffic, width = state.choice, state.traffic, state.detour.shape[1]
    state.cost[link] = np.inf
    entry = choice.first_user[link]
    while entry >= 0 and choice.estimate[link] <= limit:
        demand, hop = entry // width, entry % width
        known = max(state.detour[demand, hop], state.routes.length[demand])
        # A little past the limit, so that a search that finds nothing rules the link out.
        reach = (known + (limit - choice.estimate[link]) / traffic.weight[demand]) * 1.05 + 1e-9
        found = find_route(state.graph, state.cost, traffic, demand, reach, state.search)
        detour = state.detour[demand, hop] = max(known, min(found, reach))
        choice.estimate[link] += _charge(state, demand, detour) - _charge(state, demand, known)
        entry = choice.next_user[entry]
    state.cost[link] = state.length[link]
    return choice.estimate[link] <= limit


@kernel
def anneal_swaps(
    state: Swaps, moves: int, temperature: float, best: np.ndarray, best_cost: float
) -> float:
    """Open a random link and close the best other one, `moves` times.

    A design that costs less than `best_cost` is written to `best`. Returns the least cost met.
    There must be a closed link that is movable.
    """
    for _ in range(moves):
        opened = below(state.dice, len(state.cost))
        while state.cost[opened] < np.inf or not state.movable[opened]:
            opened = below(state.dice, len(state.cost))
        gain = open_link(state, opened)
        list_closable(state, 2 * temperature)
        state.choice.allowed[opened] = False
        closed = next_to_close(state, gain + temperature * exponential(state.dice))
        close_link(state, opened if closed < 0 else closed)
        cost = total_cost(state)
        if cost < best_cost - ROUNDING * abs(cost):
            best_cost = cost
            for link in range(len(best)):
                best[link] = state.cost[link] < np.inf
    return best_cost

"""The thorough routing that every plan ends with."""

import numpy as np

from solver.design.relaxation import congestion_prices
from solver.problem import Problem
from solver.routing.auction import Auction
from solver.routing.packer import BRISK, Packer
from solver.routing.router import THOROUGH, Effort, Router, effort_share
from solver.solution import Solution
from solver.threads import in_parallel
from solver.watch import Watch

_TRIM = Effort(unblocking=0, shortening=1_000)
_AUCTION = 16_000  # search steps for each demand
_MOST_BIDDERS = 300  # with more, the auction does not settle in its share of the effort
_LEAST_DETOURS = 0.004  # of the length; annealing is quicker to take out less
# At the full price a route would shun a scarce link even while it has a wavelength free.
_PRICE_SHARE = 0.7


def polished(problem: Problem, start: Solution, rng: np.random.Generator, watch: Watch) -> Solution:
    """The same design with the better of two thorough routings."""
    streams = rng.spawn(1 + problem.limited)
    best, router, ideal = start, Router(problem, rng, watch), None
    if problem.limited and problem.demands:
        ideal, routes = router.unlimited(start.present, start.routes, hasty=True), start.routes
        if ideal.shortfall < start.shortfall:
            routes = Packer(ideal, rng, watch).fit(problem.wavelengths, BRISK, routes) or routes
        trimmed = router.route(start.present, _TRIM, routes)
        best = trimmed if trimmed.beats(start) else start
    if ideal and suits_auction(best, ideal):
        prices = congestion_prices(problem, best, watch).link
        results = in_parallel(lambda s: auctioned(best, ideal, prices, _AUCTION, s, watch), streams)
    else:
        routers = [Router(problem, stream, watch) for stream in streams]
        results = in_parallel(lambda r: r.route(best.present, THOROUGH, best.routes), routers)
    for result in results:
        best = result if result.beats(best) else best
    return best.credited_to(start.found_by)


def suits_auction(routed: Solution, ideal: Solution) -> bool:
    """Whether all fits, but only with detours. The auction knows nothing of regenerators."""
    problem = routed.problem
    if problem.demands > _MOST_BIDDERS or problem.regenerator or routed.shortfall > ideal.shortfall:
        return False
    return routed.total > ideal.total * (1 + _LEAST_DETOURS)


def auctioned(
    start: Solution,
    ideal: Solution,
    prices: np.ndarray,
    effort: int,
    rng: np.random.Generator,
    watch: Watch,
) -> Solution:
    """`prices` are the links' congestion prices. The result may be worse than `start`."""
    problem = ideal.problem
    cost, work = problem.length + _PRICE_SHARE * prices, effort * effort_share(problem)
    routes = Auction(ideal, rng, watch).shortest(cost, work, start.routes)
    trim = Effort(unblocking=0, shortening=effort // 5)
    return Router(problem, rng, watch).route(start.present, trim, routes or start.routes)

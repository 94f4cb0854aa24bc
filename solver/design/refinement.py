"""Refinement: swap a changed link for an unchanged one, for as long as that helps."""

from collections.abc import Iterator

import numpy as np

from solver.design.job import Job
from solver.design.relaxation import congestion_prices
from solver.design.swaps import (
    Swaps,
    anneal_swaps,
    close_link,
    list_closable,
    new_swaps,
    next_to_close,
    open_link,
    total_cost,
)
from solver.routing.prices import Prices, no_prices
from solver.routing.router import Effort, Router, effort_share
from solver.solution import Solution
from solver.threads import in_parallel

# The number of chains is fixed, so that the plan does not depend on the number of threads.
_CHAINS = 2
_CYCLES = 8
_MOVES_A_LINK = 120  # in a cycle, for each closed link that could be opened
_BUDGET = 1.5e8  # a chain's moves × (sites + links + demands)
_SLICE = 1e6  # of that budget, between looks at the clock
_TEMPERATURES = np.geomspace(1.2, 0.1, 10)  # in the mean effect of one change

_TRIAL = Effort(unblocking=3_000, shortening=4_000, heat=0.1)
_ROUTED_WORK = 200_000  # search steps for each demand's worth of effort
_ROUTED_TRIALS = 400
_PARTNERS = 3  # links to try closing, for each that is opened


def refine(job: Job, start: Solution, prices: Prices, name: str) -> None:
    """Offer `job` every better design that swaps from `start` lead to."""
    problem, router = job.problem, job.router(name)
    if not (problem.changeable & ~problem.required & ~start.present).any():
        return
    if not problem.limited:
        for design in annealed_designs(job, start, no_prices(problem), _CYCLES):
            job.offer(router.unlimited(design, start.routes).credited_to(name))
        return
    for design in list(annealed_designs(job, start, prices, _CYCLES // 2))[-1:]:
        routed = job.polish(router.route(design, _TRIAL, start.routes).credited_to(name))
        job.offer(routed)
        start = routed if routed.beats(start) else start
    _descend(job, start, name)


def annealed_designs(
    job: Job, start: Solution, prices: Prices, most_cycles: int
) -> Iterator[np.ndarray]:
    """Ever better designs by shortest-path length, from annealing that is reheated in cycles."""
    problem = job.problem
    streams = job.settings.rng("annealing").spawn(_CHAINS)
    chains = [
        (new_swaps(problem, start.present, rng, prices), start.present.copy()) for rng in streams
    ]
    size = problem.sites + problem.links + problem.demands
    closed = int((chains[0][0].movable & ~start.present).sum())
    cycle = min(_MOVES_A_LINK * max(closed, 10), _BUDGET / size)
    slices = int(np.ceil(cycle * size / len(_TEMPERATURES) / _SLICE))
    moves = int(np.ceil(cycle / len(_TEMPERATURES) / slices))
    cycles = min(most_cycles, round(_BUDGET / size / cycle))
    least = total_cost(chains[0][0])
    for heat in np.tile(np.repeat(_TEMPERATURES * _mean_effect(job, start), slices), cycles):
        if job.watch.should_stop():
            return

        def run(chain: tuple[Swaps, np.ndarray], heat: float = heat, bar: float = least) -> float:
            return anneal_swaps(chain[0], moves, heat, chain[1], bar)

        costs = in_parallel(run, chains)
        if min(costs) < least:
            least = min(costs)
            yield chains[costs.index(least)][1].copy()


def _mean_effect(job: Job, solution: Solution) -> float:
    problem, router = job.problem, job.router("effect")
    before = router.unlimited(problem.original).routes.length
    after = router.unlimited(solution.present).routes.length
    both = np.isfinite(before) & np.isfinite(after)
    effect = (problem.weight[both] * np.abs(after[both] - before[both])).sum() / problem.k
    return max(float(effect), 0.1 * problem.mean_link * float(problem.weight.mean()))


def _descend(job: Job, start: Solution, name: str) -> None:
    """Swaps judged by the router. Congestion prices say which are worth routing first."""
    problem = job.problem
    routers = [job.router(f"{name} {chain}") for chain in range(_CHAINS)]
    current, tried = start, {start.present.tobytes()}

    allowance = _ROUTED_WORK * effort_share(problem)

    def spent() -> bool:
        work = sum(router.work for router in routers)
        return work > allowance or len(tried) > _ROUTED_TRIALS or job.watch.should_stop()

    def trial(pair: tuple[Router, np.ndarray]) -> Solution:
        return pair[0].route(pair[1], _TRIAL, current.routes)

    improved = True
    while improved and not spent():
        improved = False
        prices = congestion_prices(problem, current, job.watch)
        designs = [d for d in _promising(job, current, prices) if d.tobytes() not in tried]
        while designs and not improved and not spent():
            batch, designs = designs[:_CHAINS], designs[_CHAINS:]
            tried.update(design.tobytes() for design in batch)
            for result in in_parallel(trial, list(zip(routers, batch, strict=False))):
                if result.beats(current):
                    current, improved = result, True
                    job.offer(result.credited_to(name))
    if current is not start:
        job.offer(job.polish(current.credited_to(name)))


def _promising(job: Job, current: Solution, prices: Prices) -> list[np.ndarray]:
    """The designs one swap away whose priced length leaves room to beat `current`, best first."""
    problem = job.problem
    swaps = new_swaps(problem, current.present, job.settings.rng("neighbours"), prices)
    actual = current.total + (current.blocked and current.blocked * prices.block_cost)
    room = actual - total_cost(swaps) - prices.constant
    ranked = []
    for opened in np.flatnonzero(swaps.movable & ~current.present).tolist():
        gain = open_link(swaps, opened)
        list_closable(swaps, 0.0)
        swaps.choice.allowed[opened] = False
        for _ in range(_PARTNERS):
            if (closed := next_to_close(swaps, gain + room)) >= 0:
                ranked.append((swaps.choice.estimate[closed] - gain, opened, closed))
        close_link(swaps, opened)
    designs = []
    for _, opened, closed in sorted(ranked):
        designs.append(current.present.copy())
        designs[-1][[opened, closed]] = True, False
    return designs

"""How much better any plan could be: a quick bound, then HiGHS."""

import math

import numpy as np

from solver.design.flows import Flows, Outcome, useful_arcs
from solver.design.job import Job
from solver.design.relaxation import Relaxed, next_below, proves, relax
from solver.events import BoundRaised
from solver.routing.prices import Prices, no_prices
from solver.routing.router import STEADY
from solver.solution import Solution

MOST_COLUMNS = 1_500_000  # HiGHS needs about a kilobyte for each
_MOST_ROUNDS = 1500
_ROUND_BUDGET = 2e8  # rounds × demands × links


class Bounds:
    """What is proved about `job.best`. While `may_change`, HiGHS's designs can replace it."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self.may_change = True
        self._relaxed: Relaxed | None = None
        # Lower bounds on length + block cost × blocked demands, by block cost.
        self._penalised: dict[float, float] = {}
        self._relaxed_at = 0
        self._told = -math.inf

    @property
    def length(self) -> float:
        """No plan that blocks as few demands as the best one is shorter than this."""
        problem, best = self._job.problem, self._job.best
        assert best is not None
        alone = np.sort(problem.weight * problem.shortest)[: problem.demands - best.blocked]
        bound = float(alone.sum())
        for block_cost, value in self._penalised.items():
            bound = max(bound, value - (best.blocked and best.blocked * block_cost))
        if proves(problem, bound, best.total):
            return best.total
        return float(math.ceil(bound - 1e-6)) if problem.whole_lengths else bound

    @property
    def optimal(self) -> bool:
        best = self._job.best
        if best is None:
            return False
        if not best.blocked:
            return self.length == best.total
        return self._penalised.get(self._job.problem.block_cost, -math.inf) > self._cutoff()

    @property
    def prices(self) -> Prices:
        """What the bound charges for congestion: a guide to good designs."""
        return self._relaxed.prices if self._relaxed else no_prices(self._job.problem)

    def relax(self) -> None:
        job, problem = self._job, self._job.problem
        assert job.best is not None
        self._announce()
        # Charges found for a plan that blocked demands are of little use to one that blocks none.
        current = self._relaxed is not None and self._relaxed_at == job.best.blocked
        if not current and not self.optimal:
            self._relaxed_at = job.best.blocked
            rounds = min(_MOST_ROUNDS, int(_ROUND_BUDGET / problem.demands / problem.links))
            self._relaxed = relax(problem, job.best, rounds, job.watch)
            self._record(self._relaxed.prices.block_cost, self._relaxed.value)

    def solve_program(self, layered: bool, most_columns: int, most_nodes: int | None) -> bool:
        """Run HiGHS, unless the program is too large; say whether it was small enough."""
        job, problem = self._job, self._job.problem
        if self.optimal or job.watch.should_stop():
            return True
        if problem.demands * problem.links > 10 * MOST_COLUMNS:
            return False
        cutoff, blocked = self._cutoff(), job.best is not None and job.best.blocked > 0
        slack = math.inf
        if self._relaxed is not None and not (blocked and problem.limited):
            slack = cutoff - self._relaxed.value
        arcs = useful_arcs(problem, self._relaxed, slack)
        if arcs.sum() * (problem.wavelengths if layered else 1) > most_columns:
            return False
        outcome = Flows(problem, arcs, layered, blocked).solve(cutoff, most_nodes, job.watch)
        if job.best is not None:
            # Dropped arcs and the cutoff hide only plans that are no better than the best.
            self._record(problem.block_cost, min(outcome.bound, self._cost(job.best)))
        else:
            self._record(problem.block_cost, outcome.bound)
        self._offer(outcome)
        return True

    def _offer(self, outcome: Outcome) -> None:
        job = self._job
        if outcome.present is None or not self.may_change:
            return
        if outcome.routes is not None:
            found = Solution.of(outcome.present, outcome.routes, job.problem.weight)
        else:
            start = (job.best or job.before).routes
            found = job.polish(job.router("HiGHS").route(outcome.present, STEADY, start))
        job.offer(found.credited_to("HiGHS"))

    def _cost(self, solution: Solution) -> float:
        return solution.total + solution.blocked * self._job.problem.block_cost

    def _cutoff(self) -> float:
        best = self._job.best
        return math.inf if best is None else next_below(self._job.problem, self._cost(best))

    def _record(self, block_cost: float, value: float) -> None:
        self._penalised[block_cost] = max(value, self._penalised.get(block_cost, -math.inf))
        self._announce()

    def _announce(self) -> None:
        if self._job.best is not None and self.length > self._told:
            self._told = self.length
            self._job.watch.tell(BoundRaised(self._told))

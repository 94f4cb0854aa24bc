"""Belief propagation on one problem: its state, and a sweep."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from solver.bp.field import update_field
from solver.bp.links import crossing_factors, pool_layers, pool_links
from solver.bp.packs import LANES
from solver.bp.sites import pass_messages
from solver.bp.state import (
    FIXED,
    GONE,
    TINY,
    UNDECIDED,
    Demands,
    Factors,
    Scratch,
    aligned,
    new_scratch,
    random_messages,
)
from solver.events import Iteration
from solver.graph import arc_tails
from solver.problem import Problem, Sharing
from solver.threads import in_parallel, spans, thread_count

_ABSENCE = 1e-25
# Below this many link × lane entries, handing work to a thread costs more than it saves.
_WORTH_THREADS = 200_000


class Propagation:
    """The paper's layered model, or one layer in which demands ignore each other's wavelengths.

    Lengths are in mean link lengths, and in a gauge: an arc costs its length plus how much
    further from the target it leads. That changes no marginal, but a shortest route then weighs
    1 and not e^(−βL), so ratios stay in range at any β and any size.
    """

    def __init__(
        self,
        problem: Problem,
        layered: bool,
        beta: float,
        rng: np.random.Generator,
        absence: float = _ABSENCE,
    ) -> None:
        self.problem, self._rng = problem, rng
        self.layered = layered and problem.limited
        self.layers = problem.wavelengths if self.layered else 1
        self.memory = 0.9 if self.layered else 0.5
        self.sweeps = self.step = 0
        self._assign_lanes(absence)
        groups, links = len(self.demands.source), problem.links
        self.messages = random_messages(problem.graph, groups, self.layers, rng)
        node_disjoint = self.layered and problem.sharing == Sharing.NODE_DISJOINT
        top, rest = np.zeros((2, self.layers, problem.sites if node_disjoint else links))
        self.factors = Factors(
            np.zeros(links, np.int8),
            np.ones((self.layers, links)),
            np.zeros(links),
            np.zeros(1),
            np.zeros(links),
            top,
            rest,
            self.layered and not node_disjoint,
            node_disjoint,
        )
        self.presence = np.zeros(links)
        self.log_bias = np.zeros(links)  # in favour of the link's presence
        self.log_idle = np.zeros(links)  # as the messages give it: no damping, no bias
        threads = thread_count() if self.messages.evidence.size >= _WORTH_THREADS else 1
        self._scratch = [new_scratch(problem.graph, self.layers) for _ in range(threads)]
        self.beta = beta
        self.set_lengths(problem.length)
        self.set_design(problem.original, np.zeros(links, bool), 0)

    def _assign_lanes(self, absence: float) -> None:
        problem = self.problem
        self.lane_of = self._first_in_lane = np.arange(problem.demands)
        if not self.layered:  # like demands get like messages, so they share a lane
            pairs = problem.source.astype(np.int64) * problem.sites + problem.target
            _, self._first_in_lane, self.lane_of = np.unique(pairs, True, True)
        lanes = len(self._first_in_lane)
        groups = -(-lanes // LANES)
        source, target, copies = aligned(groups), aligned(groups), aligned(groups)
        for padded, sites in ((source, problem.source), (target, problem.target)):
            padded[:] = -1
            padded.flat[:lanes] = sites[self._first_in_lane]
        copies.flat[:lanes] = np.bincount(self.lane_of, problem.weight / problem.weight.mean())
        self.demands = Demands(source, target, copies, aligned(groups, 2 * problem.links), absence)

    def set_lengths(self, length: np.ndarray) -> None:
        problem, graph = self.problem, self.problem.graph
        traffic = problem.traffic if length is problem.length else problem.traffic_under(length)
        ahead = traffic.to_target[traffic.row[self._first_in_lane]]
        ahead = np.where(np.isfinite(ahead), ahead, 0.0) / problem.mean_link
        self.shortest = np.zeros_like(self.demands.source)
        sources = problem.source[self._first_in_lane]
        self.shortest.flat[: len(ahead)] = ahead[np.arange(len(ahead)), sources]
        excess = np.full((self.demands.source.size, 2 * problem.links), np.inf)
        excess[: len(ahead)] = ahead[:, graph.arc_head] - ahead[:, arc_tails(graph)]
        excess = np.maximum(excess + length[graph.arc_link] / problem.mean_link, 0.0)
        self._excess = excess.reshape(-1, LANES, excess.shape[1]).transpose(0, 2, 1).copy()
        self.set_beta(self.beta)

    def set_beta(self, beta: float) -> None:
        self.beta = beta
        exponent = np.multiply(self._excess, -beta, out=self.demands.boltzmann)
        np.exp(np.maximum(exponent, np.log(TINY), out=exponent), out=exponent)

    def set_design(self, fixed: np.ndarray, undecided: np.ndarray, staying: int) -> None:
        """`fixed` links are there, and so are `staying` of the `undecided` ones."""
        self.factors.status[:] = np.where(undecided, UNDECIDED, np.where(fixed, FIXED, GONE))
        self.factors.removal_odds[~undecided] = 0.0
        # All or none would need an infinite λ.
        count = int(undecided.sum())
        self._staying = float(np.clip(staying, 0.1, count - 0.1)) if count else 0.0

    def withdraw(self, demand: int) -> None:
        """Take a demand out of the layered model."""
        group, lane = divmod(demand, LANES)
        self._excess[group, :, lane] = np.inf
        self.demands.boltzmann[group, :, lane] = TINY
        self.demands.source[group, lane] = self.demands.target[group, lane] = -1

    def sweep(self) -> Iteration:
        """Update every message once, visiting the sites in random order."""
        problem, messages, factors = self.problem, self.messages, self.factors
        visits = self._rng.permutation(problem.sites).astype(np.uint32)
        self._share_out(
            len(messages.pull),
            pass_messages,
            (problem.graph, messages, self.demands, factors, visits),
            shares_a_thread=8,
        )
        pooled = (messages.evidence, self.demands.copies, factors, self.log_idle)
        self._share_out(problem.links, pool_links, pooled)
        if factors.node_disjoint:
            self._share_out(problem.sites, pool_layers, (messages.passage, factors))
        memory = self.memory if self.sweeps else 0.0
        log_idle = self.log_idle - self.log_bias
        residual = update_field(factors, log_idle, memory, self._staying, self.presence)
        self.sweeps += 1
        field = -float(factors.log_y[0]) / self.beta
        presence = self.presence.astype(np.float32)
        return Iteration(self.step, self.sweeps, presence, field, residual, self.beta)

    def _share_out(
        self, count: int, work: Callable[..., None], arguments: tuple, shares_a_thread: int = 1
    ) -> None:
        """Threads take shares until none is left, so a slow one holds nobody up."""
        threads = len(self._scratch)
        shares = deque(spans(count, threads * shares_a_thread if threads > 1 else 1))

        def take_shares(scratch: Scratch) -> None:
            with suppress(IndexError):
                while True:
                    work(*arguments, shares.popleft(), scratch)

        in_parallel(take_shares, self._scratch)

    def crossing(self, group: int) -> np.ndarray:
        """[layers, links, LANES] the links' factors on a group's demands."""
        crossing = aligned(self.layers, self.problem.links)
        for layer, evidence in enumerate(self.messages.evidence[group]):
            crossing_factors(evidence, self.factors, layer, crossing[layer])
        return crossing

    def usage(self, group: int) -> np.ndarray:
        """[layers, links, LANES] q^μ_ij(±1) for a group's demands (Eqs. A3, 3)."""
        # Both the evidence and the crossing factor include the toll.
        toll = np.where(self.factors.toll > 0, self.factors.toll, 1.0)[:, :, None]
        odds = self.crossing(group) * self.messages.evidence[group] / toll
        return odds / (1 + odds)

    def route_marginals(self, demand: int) -> np.ndarray:
        """[layers, links] the probability that the demand uses each link."""
        group, lane = divmod(int(self.lane_of[demand]), LANES)
        return self.usage(group)[:, :, lane]

    def leaving_probabilities(self, demand: int) -> np.ndarray:
        """[links, 2] q_i→j(+1) from each end of each link, in the demand's likeliest layer.

        A cavity message has no scale of its own; here the source's options sum to 1.
        """
        group, lane = divmod(int(self.lane_of[demand]), LANES)
        messages, graph = self.messages, self.problem.graph
        layer = messages.pull[group, :, 0, lane].argmax()
        arcs = np.stack([graph.link_arc, graph.arc_back[graph.link_arc]], axis=1)
        leaving = messages.leaving[group, layer, :, lane] * self.demands.boltzmann[group, :, lane]
        ratio = leaving * messages.pull[group, :, 0, lane].sum()
        return np.where((self.factors.status != GONE)[:, None], (ratio / (1 + ratio))[arcs], 0.0)

"""The design problem as an arc-flow integer program."""

from dataclasses import dataclass

import numpy as np

from solver.design.highs import Program
from solver.design.keep import new_cuts, strike_vital
from solver.design.reach import parts
from solver.design.relaxation import Relaxed
from solver.graph import arc_tails
from solver.problem import Keep, Problem, Sharing
from solver.routing.paths import Routes, distance_table, new_search, no_routes, reroute
from solver.watch import Watch


@dataclass(frozen=True, eq=False)
class Outcome:
    """`bound` counts `problem.block_cost` for each blocked demand."""

    bound: float
    finished: bool
    present: np.ndarray | None = None
    routes: Routes | None = None  # from the layered program only


def useful_arcs(problem: Problem, relaxed: Relaxed | None, slack: float) -> np.ndarray:
    """[demands, arcs] False where using the arc would cost over `slack` more than the bound."""
    graph, tails = problem.graph, arc_tails(problem.graph)
    useful = (graph.arc_head != problem.source[:, None]) & (tails != problem.target[:, None])
    useful &= problem.fullest[graph.arc_link]
    if relaxed is None or not np.isfinite(slack):
        return useful
    priced = problem.cost_on(problem.fullest) + relaxed.prices.link
    for demand, weight in enumerate(problem.weight):
        cost = weight * priced + (relaxed.rent[demand] if len(relaxed.rent) else 0.0)
        ends = np.array([problem.source[demand], problem.target[demand]])
        behind, ahead = distance_table(graph, cost, ends)
        paid = min(behind[ends[1]], relaxed.prices.block_cost - relaxed.entry[demand])
        through = behind[tails] + cost[graph.arc_link] + ahead[graph.arc_head]
        useful[demand] &= through <= (paid + slack) * (1 + 1e-9)
    return useful


class Flows:
    """One unit of flow for each demand.

    With `layered`, each wavelength has its own flows, and the program is the problem itself.
    Without, a link or site takes any Q routes: a relaxation, Q times smaller, and exact under
    shortest-path routing.
    """

    def __init__(self, problem: Problem, arcs: np.ndarray, layered: bool, may_block: bool) -> None:
        self._problem, self._layered = problem, layered
        self._unit = problem.mean_link * float(problem.weight.mean())
        self._program = program = Program()
        layers = problem.wavelengths if layered else 1
        # Wavelengths are interchangeable, so demand μ need look no higher than wavelength μ.
        offered = np.arange(layers) <= np.arange(problem.demands)[:, None]
        self._demand, self._layer, self._arc = np.nonzero(arcs[:, None, :] & offered[:, :, None])
        length = problem.length[problem.graph.arc_link[self._arc]] * problem.weight[self._demand]
        self._flow = program.add_columns(length / self._unit, problem.limited)
        stays = (problem.original & ~problem.changeable) | problem.required
        self._open = program.add_columns(np.zeros(problem.links), True, stays)
        sender, layer = np.nonzero(offered)
        sent = program.add_columns(np.zeros(len(sender)), True)
        one_each = [(sender, sent, 1)]
        if may_block:
            cost = np.full(problem.demands, problem.block_cost / self._unit)
            one_each.append((np.arange(problem.demands), program.add_columns(cost, True), 1))
        program.add_rows(1, 1, *one_each)
        self._add_routing_rows(layers, sender, layer, sent)
        self._add_design_rows()

    def _add_routing_rows(
        self, layers: int, sender: np.ndarray, layer: np.ndarray, sent: np.ndarray
    ) -> None:
        problem, program, flow = self._problem, self._program, self._flow
        graph, sites, links = problem.graph, problem.sites, problem.links
        head, link = graph.arc_head[self._arc], graph.arc_link[self._arc]
        sheet, sent_sheet = self._demand * layers + self._layer, sender * layers + layer
        program.add_rows(
            0,
            0,
            (sheet * sites + arc_tails(graph)[self._arc], flow, 1),
            (sheet * sites + head, flow, -1),
            (sent_sheet * sites + problem.source[sender], sent, -1),
            (sent_sheet * sites + problem.target[sender], sent, 1),
        )
        gated = problem.changeable[link]
        use = (self._demand * links + link)[gated]
        gates = np.unique(use)
        program.add_rows(-np.inf, 0, (use, flow[gated], 1), (gates, self._open[gates % links], -1))
        room = problem.wavelengths // layers
        if problem.sharing == Sharing.EDGE_DISJOINT:
            slots = np.arange(layers * links)
            held = (self._layer * links + link, flow, 1)
            program.add_rows(-np.inf, 0, held, (slots, self._open[slots % links], -room))
        elif problem.sharing == Sharing.NODE_DISJOINT:
            starting = (layer * sites + problem.source[sender], sent, 1)
            program.add_rows(-np.inf, room, (self._layer * sites + head, flow, 1), starting)

    def _add_design_rows(self) -> None:
        problem, program = self._problem, self._program
        count = problem.original.sum() + (problem.k if problem.growing else -problem.k)
        program.add_rows(count, count, (0, self._open, 1))
        if np.isfinite(problem.budget):
            program.add_rows(-np.inf, problem.budget, (0, self._open, problem.fibre))
        if problem.growing or problem.keep == Keep.DEMANDS:
            return
        self._require_degree(problem.original, 1)
        if problem.keep == Keep.SURVIVABLE:
            self._require_degree(self._on_cycles(problem.original), 2)

    def _require_degree(self, among: np.ndarray, degree: int) -> None:
        ends, columns = self._problem.graph.ends[among], self._open[among]
        self._program.add_rows(degree, np.inf, (ends[:, 0], columns, 1), (ends[:, 1], columns, 1))

    def _on_cycles(self, present: np.ndarray) -> np.ndarray:
        problem, on_cycles = self._problem, present.copy()
        cuts = new_cuts(problem, Keep.CONNECTED)
        strike_vital(problem.graph, problem.cost_on(present), cuts, on_cycles)
        return on_cycles

    def solve(self, cutoff: float, most_nodes: int | None, watch: Watch) -> Outcome:
        """Look for a design that costs `cutoff` or less, adding the keep rule's cuts as needed."""
        bound = -np.inf
        while True:
            answer = self._program.solve(cutoff / self._unit, most_nodes, watch)
            bound = max(bound, answer.bound * self._unit)
            if answer.values is None or bound > cutoff:
                return Outcome(bound, answer.finished)
            present = answer.values[self._open] > 0.5
            if not self._cut_off(present):
                routes = self._routes(answer.values[self._flow] > 0.5) if self._layered else None
                return Outcome(bound, answer.finished, present, routes)
            if most_nodes is not None or not answer.finished:
                return Outcome(bound, False)

    def _cut_off(self, present: np.ndarray) -> bool:
        """Add a row for each cut that `present` leaves too thin; say whether there was one."""
        problem = self._problem
        if problem.growing:
            return False
        if problem.keep == Keep.DEMANDS:
            return self._join_waiting(present)
        rules = [(problem.original, present, 1)]
        if problem.keep == Keep.SURVIVABLE:
            rules.append((self._on_cycles(problem.original), self._on_cycles(present), 2))
        broken = False
        for needed, kept, least in rules:
            part = parts(problem, kept)[problem.graph.ends]
            crossing = needed & (part[:, 0] != part[:, 1])
            if crossing.any():
                sides = [(part[crossing, end], self._open[crossing], 1) for end in (0, 1)]
                self._program.add_rows(least, np.inf, *sides)
                broken = True
        return broken

    def _join_waiting(self, present: np.ndarray) -> bool:
        problem, part = self._problem, parts(self._problem, present)
        pairs, ends = part[problem.waiting], part[problem.graph.ends]
        apart = np.unique(pairs[pairs[:, 0] != pairs[:, 1]])
        for side in apart:
            leaving = (ends == side).sum(axis=1) == 1
            self._program.add_rows(1, np.inf, (0, self._open[leaving], 1))
        return len(apart) > 0

    def _routes(self, flowing: np.ndarray) -> Routes:
        problem = self._problem
        routes, search = no_routes(problem.demands, problem.sites), new_search(problem.graph)
        for demand in np.unique(self._demand[flowing]).tolist():
            own = flowing & (self._demand == demand)
            # A cycle of zero length may idle in another layer; the route is where it arrives.
            arriving = own & (problem.graph.arc_head[self._arc] == problem.target[demand])
            if arriving.any():
                routes.wavelength[demand] = layer = self._layer[arriving][0]
                used = np.zeros(problem.links, bool)
                used[problem.graph.arc_link[self._arc[own & (self._layer == layer)]]] = True
                reroute(
                    problem.graph, problem.cost_on(used), problem.traffic, demand, routes, search
                )
        return routes

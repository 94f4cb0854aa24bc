"""What the solver is asked."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from solver.graph import Graph, build_graph, site_count
from solver.routing.paths import Traffic, build_traffic


class Sharing(IntEnum):
    """What two routes on the same wavelength must not share."""

    SHORTEST = 0
    EDGE_DISJOINT = 1
    NODE_DISJOINT = 2


class Keep(IntEnum):
    DEMANDS = 0
    CONNECTED = 1
    SURVIVABLE = 2


@dataclass(frozen=True, eq=False)
class Problem:
    """Change `k` of the `changeable` links: remove them, or add them when `growing`.

    The graph holds the candidates too. Each demand here is one lightpath.
    """

    graph: Graph
    length: np.ndarray  # [links]
    original: np.ndarray  # [links] bool: present before any change
    changeable: np.ndarray  # [links] bool
    required: np.ndarray  # [links] bool: candidates that must be among the k
    fibre: np.ndarray  # [links] what building each takes from the budget
    source: np.ndarray  # [demands]
    target: np.ndarray  # [demands]
    weight: np.ndarray  # [demands]
    sharing: Sharing = Sharing.SHORTEST
    wavelengths: int = 1
    growing: bool = False
    k: int = 0
    keep: Keep = Keep.CONNECTED
    budget: float = np.inf
    # [pairs, 2] ends of demands that get no wavelength, but that pruning must not cut apart.
    waiting: np.ndarray = field(default_factory=lambda: np.zeros((0, 2), np.int64))

    @property
    def sites(self) -> int:
        return site_count(self.graph)

    @property
    def links(self) -> int:
        return len(self.length)

    @property
    def demands(self) -> int:
        return len(self.source)

    @property
    def limited(self) -> bool:
        """Whether routes compete for wavelengths."""
        return self.sharing != Sharing.SHORTEST

    @property
    def fullest(self) -> np.ndarray:
        """Every link that some design has."""
        return self.original | self.changeable

    @cached_property
    def traffic(self) -> Traffic:
        return self.traffic_under(self.length)

    @cached_property
    def shortest(self) -> np.ndarray:
        """Each demand's distance on the fullest design."""
        return self.traffic.to_target[self.traffic.row, self.source]

    @cached_property
    def whole_lengths(self) -> bool:
        """Whether every total length is a whole number, so that bounds can be rounded up."""
        return not ((self.length % 1).any() or (self.weight % 1).any())

    @cached_property
    def mean_link(self) -> float:
        """The unit of β, of λ and of annealing temperatures."""
        lengths = self.length[self.original if self.original.any() else self.fullest]
        return float(lengths.mean()) if lengths.any() else 1.0

    @cached_property
    def block_cost(self) -> float:
        """More than any total length, so that fewer blocked demands always cost less."""
        longest_route = np.sort(self.length)[::-1][: self.sites].sum()
        return float(longest_route * self.weight.sum()) + 1.0

    def traffic_under(self, length: np.ndarray) -> Traffic:
        cost = np.where(self.fullest, length, np.inf)
        return build_traffic(self.graph, cost, self.source, self.target, self.weight)

    def cost_on(self, present: np.ndarray) -> np.ndarray:
        """Link lengths as searches take them: infinite where there is no link."""
        return np.where(present, self.length, np.inf)

    def with_demands(self, chosen: np.ndarray) -> "Problem":
        source, target, weight = self.source[chosen], self.target[chosen], self.weight[chosen]
        return replace(self, source=source, target=target, weight=weight)

    def with_link(self, ends: np.ndarray, length: float) -> "Problem":
        """The same demands on a network that has one more link."""
        return replace(
            self,
            graph=build_graph(self.sites, np.vstack([self.graph.ends, ends])),
            length=np.append(self.length, length),
            original=np.append(self.original, True),
            changeable=np.append(self.changeable, False),
            required=np.append(self.required, False),
            fibre=np.append(self.fibre, 0.0),
        )

    def fixed_to(self, present: np.ndarray) -> "Problem":
        """Routing alone, on one design. As in growth, demands may be left blocked."""
        nothing = np.zeros(self.links, bool)
        return replace(
            self,
            original=present,
            changeable=nothing,
            required=nothing,
            growing=True,
            k=0,
            budget=np.inf,
        )

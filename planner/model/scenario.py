"""The question put to the planner."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from numbers import Integral, Real
from typing import Literal, get_args

from planner.errors import InputError
from planner.model.network import Demand, Link, Network, require_distinct

Task = Literal["route", "prune", "grow"]
Routing = Literal["shortest", "edge-disjoint", "node-disjoint"]
Keep = Literal["connected", "demands", "survivable"]
Method = Literal[
    "auto",
    "decimation",
    "reinforcement",
    "greedy",
    "random",
    "betweenness",
    "reverse-betweenness",
    "exact",
]
Metric = Literal["km", "hops"]
BpModel = Literal["auto", "layered", "one-layer"]
Router = Literal["annealing", "bp"]

CHOICES: dict[str, tuple[str, ...]] = {
    "task": get_args(Task),
    "routing": get_args(Routing),
    "keep": get_args(Keep),
    "method": get_args(Method),
    "metric": get_args(Metric),
    "bp_model": get_args(BpModel),
    "router": get_args(Router),
}
BETA_RANGE = (0.1, 50.0)
MAX_WAVELENGTHS = 1024
MAX_LIGHTPATHS = 100_000


@dataclass(frozen=True)
class Scenario:
    """A network, its demands, and what to do with them. `docs/python.md` explains each field."""

    network: Network
    demands: tuple[Demand, ...]
    _: KW_ONLY
    task: Task = "route"
    k: int = 0
    routing: Routing = "shortest"
    wavelengths: int = 80
    method: Method = "auto"
    beta: float = 4.0
    seed: int = 0
    metric: Metric = "km"
    line_rate: float = 100.0
    site_costs: tuple[tuple[str, float], ...] = ()
    allow_disconnected: bool = False
    keep: Keep = "connected"
    locked: tuple[str, ...] = ()
    candidates: tuple[Link, ...] = ()
    candidate_count: int | None = None
    required: tuple[str, ...] = ()
    forbidden: tuple[str, ...] = ()
    max_link_km: float | None = None
    budget_km: float | None = None
    bp_model: BpModel = "auto"
    router: Router = "annealing"
    epsilon: float = 1.02
    time_limit: float | None = None

    def __post_init__(self) -> None:
        for field in ("demands", "locked", "candidates", "required", "forbidden"):
            object.__setattr__(self, field, tuple(getattr(self, field)))
        object.__setattr__(self, "site_costs", tuple(dict(self.site_costs).items()))
        self._check_settings()
        self._check_names()
        if (asked := self.lightpath_count) > MAX_LIGHTPATHS:
            raise InputError(
                f"The demands ask for {asked:,} lightpaths, over the limit of "
                f"{MAX_LIGHTPATHS:,}; raise the line rate or take fewer demands."
            )

    @property
    def unit(self) -> Metric:
        """What lengths are counted in: hops where the network has no lengths."""
        return self.metric if self.network.has_lengths else "hops"

    @cached_property
    def cost_by_site(self) -> dict[str, float]:
        return dict(self.site_costs)

    @cached_property
    def lightpath_count(self) -> int:
        return sum(map(self.lightpaths, self.demands))

    def lightpaths(self, demand: Demand) -> int:
        """How many routes `demand` gets."""
        if demand.volume is None:
            return int(demand.lightpaths)
        if self.routing == "shortest":
            return int(demand.volume > 0)
        # Rounded first, or 0.3 / 0.1 would be a whole lightpath out.
        return math.ceil(round(min(demand.volume / self.line_rate, 1e15), 9))

    def weight(self, demand: Demand) -> float:
        """How much each of `demand`'s routes counts in the total length."""
        return demand.volume if self.routing == "shortest" and demand.volume else 1.0

    def _check_settings(self) -> None:
        for field, choices in CHOICES.items():
            if (value := getattr(self, field)) not in choices:
                raise InputError(f"Unknown {field} {value!r}: choose from {', '.join(choices)}.")
        _require_whole("K", self.k, 0)
        _require_whole("Q, the number of wavelengths,", self.wavelengths, 1, MAX_WAVELENGTHS)
        _require_whole("The seed", self.seed, 0)
        if self.candidate_count is not None:
            _require_whole("The number of candidates", self.candidate_count, 0)
        if not (isinstance(self.beta, Real) and BETA_RANGE[0] <= self.beta <= BETA_RANGE[1]):
            raise InputError(
                f"β must be from {BETA_RANGE[0]:g} to {BETA_RANGE[1]:g}, not {self.beta}."
            )
        _require_above("ε", self.epsilon, 1)
        _require_above("The line rate", self.line_rate, 0)
        for name, limit in (
            ("The time limit", self.time_limit),
            ("The longest new link", self.max_link_km),
            ("The fibre budget", self.budget_km),
        ):
            if limit is not None:
                _require_above(name, limit, 0)

    def _check_names(self) -> None:
        network = self.network
        network._require_ends(self.candidates, self.demands)
        network._require_sites((site for site, _ in self.site_costs), "A site cost")
        for site, cost in self.site_costs:
            if not 0 <= cost < math.inf:
                raise InputError(f"The cost of site {site!r} must be zero or more, not {cost}.")
        require_distinct((link.id for link in network.links + self.candidates), "links")
        if unknown := set(self.locked) - {link.id for link in network.links}:
            raise InputError(f"Link {min(unknown)!r} must stay, but the network has no such link.")
        if both := set(self.required) & set(self.forbidden):
            raise InputError(f"Candidate {min(both)!r} is both required and forbidden.")


def _require_whole(name: str, value: object, least: int, most: float = math.inf) -> None:
    if not (isinstance(value, Integral) and least <= int(value) <= most):
        span = f"{least} or more" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number, {span}, not {value}.")


def _require_above(name: str, value: object, floor: float) -> None:
    if not (isinstance(value, Real) and floor < float(value) < math.inf):
        raise InputError(f"{name} must be a number above {floor:g}, not {value}.")

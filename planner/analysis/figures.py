"""The key figures of a design, before and after."""

from dataclasses import dataclass
from typing import Literal

from planner.analysis.distance import Ruler, latency_ms
from planner.model import Design, Scenario
from planner.wording import number, signed

Verdict = Literal["better", "worse", "same"]
_MORE_IS_BETTER = {"carried"}
_NEITHER_IS_BETTER = {"links"}


@dataclass(frozen=True)
class KeyFigure:
    """One measure of two designs. `unit` is empty for counts; a value is None where undefined."""

    key: str
    label: str
    unit: str
    decimals: int
    before: float | None
    after: float | None

    @property
    def header(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def change(self) -> float | None:
        return None if self.before is None or self.after is None else self.after - self.before

    @property
    def change_percent(self) -> float | None:
        return 100 * self.change / self.before if self.change is not None and self.before else None

    @property
    def change_text(self) -> str:
        """A percentage for lengths, a difference for counts."""
        if self.change is None:
            return ""
        if abs(self.change) < 1e-9:
            return "no change"
        if self.unit and self.change_percent is not None:
            return f"{signed(self.change_percent, 1 if abs(self.change_percent) >= 0.1 else 2)}%"
        return signed(self.change, self.decimals)

    @property
    def verdict(self) -> Verdict:
        if self.change is None or abs(self.change) < 1e-9 or self.key in _NEITHER_IS_BETTER:
            return "same"
        return "better" if (self.change > 0) == (self.key in _MORE_IS_BETTER) else "worse"

    def text(self, value: float | None) -> str:
        """`before` or `after` as it is shown, without the unit."""
        return "–" if value is None else number(value, self.decimals)


def key_figures(scenario: Scenario, before: Design, after: Design) -> dict[str, KeyFigure]:
    """The figures that apply to this scenario, by key, the most telling first."""
    unit = scenario.unit
    decimals = 2 if unit == "hops" else 0
    kinds = {
        "mean_length": ("Mean route", unit, decimals),
        "carried": ("Lightpaths carried", "", 0),
        "blocked": ("Lightpaths blocked", "", 0),
        "fibre_km": ("Fibre", "km", 0),
        "links": ("Links", "", 0),
        "total_length": ("Total route length", unit, 0),
        "longest_length": ("Longest route", unit, 0),
        "mean_latency_ms": ("Mean delay, one way", "ms", 2),
        "peak_load": ("Peak routes per link", "", 0),
    }
    old, new = measure(scenario, before), measure(scenario, after)
    return {
        key: KeyFigure(key, *kind, old[key], new[key])
        for key, kind in kinds.items()
        if old[key] is not None or new[key] is not None
    }


def measure(scenario: Scenario, design: Design) -> dict[str, float | None]:
    """Every key figure of one design."""
    network = design.applied_to(scenario.network)
    routes = design.routes
    ruler = Ruler(scenario.network, design)
    weight = sum(route.weight for route in routes)
    weighted_km = sum(route.weight * (ruler.km(route) or 0.0) for route in routes)
    has_km = ruler.has_lengths
    return {
        "mean_length": design.mean_length,
        "carried": len(routes),
        "blocked": len(design.blocked),
        "fibre_km": (network.total_km or 0.0) if has_km else None,
        "links": len(network.links),
        "total_length": design.total_length,
        "longest_length": max((route.length for route in routes), default=None),
        "mean_latency_ms": latency_ms(weighted_km / weight) if has_km and weight else None,
        "peak_load": max(design.load.values(), default=0),
    }

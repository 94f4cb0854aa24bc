"""From rows to the points of a plot, and the paper's two fits."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from planner import engine
from planner.study.columns import Row
from planner.study.definition import Plot

Key = tuple[Any, ...]


@dataclass(frozen=True)
class Point:
    """The mean over the `samples` rows that have a figure, of the `tried` that were run."""

    at: Any
    x: Any
    mean: float
    standard_error: float | None
    samples: int
    tried: int


def series(plot: Plot, rows: Iterable[Row]) -> dict[Key, list[Point]]:
    """The points of each series, keyed by its values of `plot.by`."""
    along = plot.along or plot.x
    found = {}
    for key, members in _grouped(_selected(plot, rows), plot.by).items():
        groups = _grouped(members, [along]).items()
        points = [p for (at,), group in groups if at is not None and (p := _point(plot, at, group))]
        if all(_is_number(point.at) for point in points):
            points.sort(key=lambda point: point.at)
        if points:
            found[key] = points
    return found


def alphas(plot: Plot, rows: Sequence[Row]) -> dict[Key, float]:
    """α in L/M ∝ [ln(E − K)]^α, for each series of `plot.by` less `sites` (Appendix A.3).

    It is the slope of ln(L/M) on ln ln(E − K) across sizes, averaged over the values of K/N at
    which every size has a point.
    """
    others = [column for column in plot.by if column != "sites"]
    found = {}
    for key, members in _grouped(_selected(plot, rows), others).items():
        slopes = []
        sizes = len({row["sites"] for row in members if "sites" in row})
        for (at,), group in _grouped(members, [plot.x]).items():
            pairs = [
                (math.log(math.log(same[0]["designed_links"])), math.log(point.mean))
                for same in _grouped(group, ["sites"]).values()
                if (point := _point(plot, at, same))
                and point.mean > 0
                and same[0]["designed_links"] > 1
            ]
            if len(dict(pairs)) == sizes > 1:
                slopes.append(statistics.linear_regression(*zip(*pairs, strict=True)).slope)
        if slopes:
            found[key] = statistics.fmean(slopes)
    return found


def alpha_errors(plot: Plot, rows: Sequence[Row]) -> dict[Key, float]:
    """The standard error of each α, by leaving out one seed at a time (the jackknife)."""
    estimates = defaultdict(list)
    for seed in {row.get("seed") for row in rows}:
        for key, alpha in alphas(plot, [row for row in rows if row.get("seed") != seed]).items():
            estimates[key].append(alpha)
    return {
        key: statistics.pstdev(values) * math.sqrt(len(values) - 1)
        for key, values in estimates.items()
        if len(values) > 1
    }


def ground_state(points: Sequence[Point]) -> float:
    """L/M at zero entropy, from means over instances at each β (Appendix A.2)."""
    return engine.ground_state([point.x for point in points], [point.mean for point in points])


def _selected(plot: Plot, rows: Iterable[Row]) -> list[Row]:
    wanted = {key: v if isinstance(v, list) else [v] for key, v in plot.where.items()}
    return [row for row in rows if all(row.get(key) in wanted[key] for key in wanted)]


def _grouped(rows: Iterable[Row], columns: Sequence[str]) -> dict[Key, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row.get(column) for column in columns)].append(row)
    return groups


def _point(plot: Plot, at: Any, rows: Sequence[Row]) -> Point | None:
    needed = (plot.x, plot.y) if plot.along else (plot.y,)
    usable = [row for row in rows if all(_is_number(row.get(column)) for column in needed)]
    if not usable or len(usable) < plot.least_share * len(rows):
        return None
    values = [float(row[plot.y]) for row in usable]
    x = statistics.fmean(row[plot.x] for row in usable) if plot.along else at
    error = statistics.stdev(values) / math.sqrt(len(values)) if len(values) > 1 else None
    return Point(at, x, statistics.fmean(values), error, len(usable), len(rows))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)

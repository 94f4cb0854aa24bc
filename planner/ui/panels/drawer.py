"""The panel under the map: the Plan tab's tables and analyses, Compare, and Sweep."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

from planner.analysis import measure, occupancy
from planner.cartography import wavelength_colour
from planner.model import Link
from planner.model.plan import REASON_TEXT
from planner.ui.charts import sweep_series
from planner.ui.panels.templates import fill
from planner.ui.state import questions, runs
from planner.ui.state.scene import Scene
from planner.ui.state.settings import METHOD_TITLES
from planner.ui.state.workbench import Selection, Workbench

T = TypeVar("T")
_ROWS = 40
_MOST_CELLS = 2400


class Rows(NamedTuple):
    """One page of a table."""

    shown: Sequence[Any]
    first: int
    size: int
    total: int


def drawer(bench: Workbench, scene: Scene) -> str:
    if bench.tab == "learn":
        return ""
    name = bench.drawer if bench.tab == "plan" else bench.tab
    values = _CONTENTS[name](bench, scene) if name else {}
    return fill(f"drawer/{name or 'strip'}", bench=bench, scene=scene, **{"rows": None} | values)


def _page(
    bench: Workbench,
    rows: Iterable[T],
    text: Callable[[T], str],
    selects: Callable[[T], Selection],
    size: int = _ROWS,
) -> Rows:
    """The rows that match the filter; the page that was turned to, or the selection's."""
    wanted = bench.search.strip().casefold()
    matching = [row for row in rows if wanted in text(row).casefold()]
    first = bench.first_row
    if first is None:
        first = next((i for i, row in enumerate(matching) if selects(row) == bench.selection), 0)
    first = max(0, min(first, len(matching) - 1)) // size * size
    return Rows(matching[first : first + size], first, size, len(matching))


def _link_page(
    bench: Workbench, scene: Scene, rows: Iterable[T], link: Callable[[T], Link], size: int = _ROWS
) -> Rows:
    return _page(
        bench,
        rows,
        lambda row: f"{scene.network.label(link(row))} {scene.status.get(link(row).id)}",
        lambda row: Selection("link", link(row).id),
        size,
    )


def _links(bench: Workbench, scene: Scene) -> dict[str, Any]:
    return {"rows": _link_page(bench, scene, scene.links.values(), lambda link: link)}


def _demands(bench: Workbench, scene: Scene) -> dict[str, Any]:
    sites, demands = scene.network.site_by_id, scene.scenario.demands
    routes, blocked = defaultdict(list), defaultdict(list)
    for route in scene.design.routes:
        routes[route.demand].append(route)
    for lost in scene.design.blocked:
        blocked[lost.demand].append(REASON_TEXT[lost.reason])

    def text(index: int) -> str:
        ends = (sites[demands[index].source].name, sites[demands[index].target].name)
        return f"{' '.join(ends)} {'blocked' if index in blocked else ''}"

    rows = _page(bench, range(len(demands)), text, lambda index: Selection("demand", str(index)))
    return {"rows": rows, "routes": routes, "blocked": blocked}


def _wavelengths(bench: Workbench, scene: Scene) -> dict[str, Any]:
    held = occupancy(scene.scenario, scene.design)
    size = max(4, min(_ROWS, _MOST_CELLS // max(held.holder.shape[1], 1)))
    rows = zip(held.loads, held.holder.tolist(), strict=True)
    return {
        "rows": _link_page(bench, scene, rows, lambda row: row[0].link, size),
        "bottlenecks": held.bottlenecks,
        "colour": wavelength_colour,
        "reasons": REASON_TEXT,
    }


def _failures(bench: Workbench, scene: Scene) -> dict[str, Any]:
    answer = questions.failures(bench, scene.plan) if scene.plan else None
    if not (answer and answer.value):
        return {"answer": answer}
    _, after = answer.value
    return {"answer": answer, "rows": _link_page(bench, scene, after.cuts, lambda cut: cut.link)}


def _limits(bench: Workbench, scene: Scene) -> dict[str, Any]:
    plan = scene.plan
    return {
        "answers": {
            name: plan and questions.limit(bench, plan, name, ask=False)
            for name in questions.LIMITS
        }
    }


def _compare(bench: Workbench, _: Scene) -> dict[str, Any]:
    results = sorted(bench.results, key=lambda result: result.number)
    return {
        "results": [(result, measure(result.plan.scenario, result.plan)) for result in results],
        "methods": METHOD_TITLES,
    }


def _sweep(bench: Workbench, _: Scene) -> dict[str, Any]:
    sweep = bench.current_sweep
    points = sweep.points if sweep else ()
    draft = bench.draft
    return {
        "points": points,
        "titles": list(sweep_series(points)) if points else [],
        "last_k": runs.last_k(bench),
        "stale": sweep is not None
        and sweep.draft.with_settings(k=1).scenario != draft.with_settings(k=1).scenario,
    }


_CONTENTS: dict[str, Callable[[Workbench, Scene], dict[str, Any]]] = {
    "links": _links,
    "demands": _demands,
    "wavelengths": _wavelengths,
    "failures": _failures,
    "limits": _limits,
    "notes": lambda bench, scene: {},
    "compare": _compare,
    "sweep": _sweep,
}

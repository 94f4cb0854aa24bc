"""The figures beside the map: before and after, how good the plan is, and what to beware of."""

from typing import Any

from planner import wording
from planner.analysis import key_figures, new_weak_points
from planner.ui.panels.templates import fill
from planner.ui.state.scene import Scene, Stage

_FIGURES = ("mean_length", "carried", "blocked", "fibre_km", "links")


def summary(stage: Stage, scene: Scene) -> str:
    bench = stage.bench
    result = bench.result
    source = bench.run_draft if scene.kind == "run" else result.draft if result else None
    return fill(
        "summary",
        bench=bench,
        pair=stage.pair,
        stale=source is not None and scene.kind != "difference" and bench.is_stale(source),
        **facts(scene),
    )


def facts(scene: Scene) -> dict[str, Any]:
    design, scenario = scene.design, scene.scenario
    figures = key_figures(scenario, scene.before, design) if scene.before else {}
    if "fibre_km" in figures:
        del figures["links"]
    final = scene.plan and design.removed
    return {
        "scene": scene,
        "title": _title(scene),
        "figures": [figures[key] for key in _FIGURES if key in figures],
        "changed": bool(design.removed or design.added) or scene.kind == "difference",
        "plan": scene.plan if scene.kind == "plan" else None,
        "weak_points": new_weak_points(scenario, design) if final else (),
    }


def _title(scene: Scene) -> str:
    removed, added = len(scene.design.removed), len(scene.design.added)
    task, k = scene.scenario.task, scene.scenario.k
    changes = wording.counted(removed + added, "link")
    if scene.kind == "difference":
        return f"They differ in {changes}"
    if scene.kind == "what-if":
        edits = [f"{n} {verb}" for n, verb in ((removed, "cut"), (added, "tried")) if n]
        return f"What if: {', '.join(edits)}" if edits else "The network today"
    if task == "route":
        return "Routing…" if scene.kind == "run" else "Routes on this network"
    if scene.kind == "run":
        done = "removed" if task == "prune" else "added"
        return f"{removed + added} of {wording.counted(k, 'link')} {done}"
    return f"{'Remove' if task == 'prune' else 'Add'} {changes}"

"""Under the figures: the picked link, site or demand, or else the decisions so far."""

from planner.analysis import latency_ms
from planner.analysis.distance import Ruler
from planner.model.plan import REASON_TEXT
from planner.ui.map.marks import Look
from planner.ui.panels.templates import fill
from planner.ui.state import questions
from planner.ui.state.scene import Scene
from planner.ui.state.workbench import Workbench


def details(bench: Workbench, look: Look) -> str:
    scene, picked = look.scene, bench.selection
    if picked and picked.kind == "link" and picked.key in scene.links:
        return _link(bench, scene, picked.key)
    if picked and picked.kind == "site" and picked.key in scene.network.site_by_id:
        return _site(scene, picked.key)
    if picked and picked.kind == "demand" and int(picked.key) < len(scene.scenario.demands):
        return _demand(bench, look, int(picked.key))
    decided = (frame.link for frame in bench.player.recording.frames if frame.link)
    turn = {link.id: index for index, link in enumerate(decided)}
    changes = scene.design.removed + scene.design.added
    links = sorted(changes, key=lambda link: turn.get(link.id, len(turn)))
    return fill(
        "decisions", scene=scene, links=links, task=bench.draft.settings.task, tab=bench.tab
    )


def _link(bench: Workbench, scene: Scene, link_id: str) -> str:
    plan, status = scene.plan, scene.status[link_id]
    known = plan and any(
        link.id == link_id for link in scene.network.links + plan.added + plan.candidates
    )
    return fill(
        "link",
        scene=scene,
        link=scene.links[link_id],
        status=status,
        answer=questions.explanation(bench, plan, link_id) if plan and known else None,
    )


def _site(scene: Scene, site_id: str) -> str:
    return fill(
        "site",
        scene=scene,
        site=scene.network.site_by_id[site_id],
        links=[link for link in scene.links.values() if site_id in (link.a, link.b)],
    )


def _demand(bench: Workbench, look: Look, index: int) -> str:
    scene = look.scene
    ruler = Ruler(scene.network, scene.design)
    blocked = [each.reason for each in scene.design.blocked if each.demand == index]
    beliefs = scene.plan and questions.limit(bench, scene.plan, "beliefs", ask=False)
    return fill(
        "demand",
        bench=bench,
        scene=scene,
        index=index,
        demand=scene.scenario.demands[index],
        routes=[(r, (km := ruler.km(r)) and latency_ms(km)) for r in look.picked_routes],
        blocked=len(blocked),
        reason=REASON_TEXT[blocked[0]] if blocked else "",
        beliefs=beliefs,
    )

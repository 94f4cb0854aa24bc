"""The look that a workbench asks for at this moment."""

from planner.analysis.recording import Frame
from planner.ui.map.marks import Look
from planner.ui.state.scene import Scene
from planner.ui.state.workbench import Shading, Workbench

PROBABILITY_TITLE = "Probability that the link is in the design, rᵢⱼ(1)"


def current_look(
    bench: Workbench, scene: Scene, frame: Frame | None, marginals: Shading | None
) -> Look:
    """`marginals`, when given, take the place of the overlay."""
    overlay, shading = ("marginals", marginals) if marginals else (bench.overlay, None)
    if not (frame and scene.kind == "run"):
        previous = scene.before if scene.kind == "what-if" and not marginals else None
        return Look(scene, bench.palette, overlay, shading, bench.selection, previous)
    if shading is None and frame.presence is not None:
        links = tuple(link.id for link in bench.player.recording.links)
        shading = Shading(PROBABILITY_TITLE, links, frame.presence)
    if frame.kind in ("start", "sweep"):
        # In the Routes overlay there is little else to watch, so the highlight lasts.
        previous = frame.previous if overlay == "routes" else None
        return Look(scene, bench.palette, overlay, shading, bench.selection, previous)
    old, new = ({k.id for k in d.removed + d.added} for d in (frame.previous, frame.design))
    flash, pulse = tuple(old ^ new), bench.player.time - frame.time
    return Look(
        scene, bench.palette, overlay, shading, bench.selection, frame.previous, flash, pulse
    )

"""Page one: the recommendation in plain words."""

from planner import wording
from planner.analysis import KeyFigure, key_figures, new_weak_points
from planner.model import Plan
from planner.report.document import Card, Cover
from planner.report.sections import terms
from planner.wording import counted

_TITLES = {"route": "Routing plan", "prune": "Pruning plan", "grow": "Growth plan"}


def cover(plan: Plan) -> Cover:
    scenario, network = plan.scenario, plan.scenario.network
    figures = key_figures(scenario, plan.before, plan)
    inputs = [
        counted(len(network.sites), "site"),
        counted(len(network.links), "link"),
        counted(len(scenario.demands), "demand"),
        terms.routing_text(scenario),
    ]
    sentences = [_changes(plan, figures), _traffic(plan), _routes(plan, figures), _quality(plan)]
    fibre = "fibre_km" if "fibre_km" in figures else "links"
    return Cover(
        title=f"{_TITLES[scenario.task]} for {network.name}",
        subtitle=" · ".join(inputs),
        headline=_headline(plan),
        recommendation=" ".join(filter(None, sentences)),
        warnings=_warnings(plan),
        cards=[
            _card(figures[key], changed=bool(plan.removed or plan.added))
            for key in ("mean_length", "carried", fibre, "peak_load")
            if key in figures
        ],
    )


def _card(figure: KeyFigure, *, changed: bool) -> Card:
    return Card(
        label=figure.label,
        value=figure.text(figure.after),
        unit=figure.unit,
        before=f"from {figure.text(figure.before)}" if changed and figure.change else "",
        change=figure.change_text if changed else "",
        verdict=figure.verdict,
    )


def _headline(plan: Plan) -> str:
    if plan.removed:
        links = counted(len(plan.scenario.network.links), "link")
        return f"Remove {len(plan.removed):,} of the {links}"
    if plan.added:
        return f"Build {counted(len(plan.added), 'new link')}"
    if plan.scenario.task != "route":
        return "Leave the network as it is"
    if plan.blocked:
        asked = counted(len(plan.routes) + len(plan.blocked), "lightpath")
        return f"The network carries {len(plan.routes):,} of {asked}"
    return "The network carries all its traffic"


def _changes(plan: Plan, figures: dict[str, KeyFigure]) -> str:
    changes = plan.removed + plan.added
    if not changes:
        return ""
    names = wording.listing([plan.scenario.network.label(link) for link in changes])
    text = f"{'It is' if len(changes) == 1 else 'They are'} {names}."
    fibre = figures.get("fibre_km")
    if fibre and fibre.change and fibre.change_percent:
        km, share = wording.length(abs(fibre.change), "km"), f"{abs(fibre.change_percent):.1f}%"
        if plan.added:
            return f"{text} That takes {km} of new fibre, {share} on top of today's network."
        return f"{text} That retires {km} of fibre, {share} of the network."
    return text


def _traffic(plan: Plan) -> str:
    carried, gained = len(plan.routes), len(plan.routes) - len(plan.before.routes)
    asked = carried + len(plan.blocked)
    if not asked:
        return "There are no demands to carry."
    changed = plan.removed or plan.added
    if gained:
        share = f"{carried:,} of" if plan.blocked else "all"
        return (
            f"The network then carries {share} {counted(asked, 'lightpath')}, "
            f"{abs(gained):,} {'more' if gained > 0 else 'fewer'} than today."
        )
    if plan.blocked:
        carries = f"It carries {carried:,} of {counted(asked, 'lightpath')}"
        return f"{carries}, as many as today." if changed else ""
    subject = "The one lightpath is" if asked == 1 else f"All {asked:,} lightpaths are"
    return f"{subject} {'still ' if changed else ''}carried."


def _routes(plan: Plan, figures: dict[str, KeyFigure]) -> str:
    mean = figures.get("mean_length")
    if mean is None or mean.after is None:
        return ""
    after = f"{mean.text(mean.after)} {mean.unit}"
    if mean.change_percent is None or not (plan.removed or plan.added):
        return f"The mean route is {after}."
    if mean.verdict == "same":
        return f"The mean route stays at {after}."
    span = f"from {mean.text(mean.before)} to {after}"
    if len(plan.routes) != len(plan.before.routes):
        return f"With that traffic the mean route goes {span}."
    direction = "shortens" if mean.verdict == "better" else "lengthens"
    return f"The mean route {direction} by {mean.change_text[1:]}, {span}."


def _quality(plan: Plan) -> str:
    if not plan.routes:
        return ""
    if plan.gap_percent is None:
        return "It is not proved how close this is to the best possible plan."
    return f"The {'plan' if plan.optimal else 'total route length'} is {plan.quality}."


def _warnings(plan: Plan) -> list[str]:
    warnings = []
    if weak := new_weak_points(plan.scenario, plan):
        links = "1 link becomes a single point" if len(weak) == 1 else None
        links = links or f"{len(weak):,} links become single points"
        warnings.append(
            f"{links} of failure: one cut could then isolate {'up to ' if len(weak) > 1 else ''}"
            f"{counted(len(weak[0].cut_off), 'site')}. See “If a link is cut”."
        )
    if plan.blocked:
        blocked = counted(len(plan.blocked), "lightpath")
        warnings.append(f"The plan has no route for {blocked}. See “Blocked demands”.")
    if plan.stopped:
        warnings.append("The search was cut short, so a longer run may find a better plan.")
    return warnings

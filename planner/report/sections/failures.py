"""What one cut link costs, before and after the plan."""

from planner import wording
from planner.analysis import Cut, Failures, failure_analysis, new_weak_points
from planner.model import Plan
from planner.report.document import (
    Block,
    Cell,
    Column,
    Footnote,
    Paragraph,
    Picture,
    Section,
    Table,
)
from planner.report.drawing.maps import Maps
from planner.report.sections import terms
from planner.wording import counted


def failures_section(plan: Plan, maps: Maps) -> Section:
    changed = bool(plan.removed or plan.added)
    after = failure_analysis(plan.scenario, plan)
    before = failure_analysis(plan.scenario, plan.before) if changed else None
    blocks: list[Block] = [Paragraph(_weak_points(plan, before, after))]
    blocks.append(Paragraph(_losses(plan, before, after)))
    if after.weak_points:
        blocks.append(Picture(maps.weak_links, "Map of the single points of failure"))
    if cuts := [cut for cut in after.cuts if cut.lost or cut.cut_off]:
        blocks.append(_table(plan, cuts, before))
    if plan.scenario.routing != "shortest":
        blocks.append(
            Footnote(
                "After a cut, the lightpaths that used the link look for a free wavelength, the "
                "shortest first, and all others stay where they are. Planning the whole network "
                "afresh might save more."
            )
        )
    return Section("If a link is cut", blocks)


def _weak_points(plan: Plan, before: Failures | None, after: Failures) -> str:
    text = "Each link was cut in turn, and its traffic sent another way if possible. "
    now = len(after.weak_points)
    if now:
        text += "With the plan, the network has " if before else "The network has "
        text += f"{counted(now, 'single point')} of failure, where there is no way round"
    else:
        text += "No link is a single point of failure"
    if before and len(before.weak_points) != now:
        text += f". Today it has {len(before.weak_points) or 'none'}."
    else:
        text += ", the same as today." if before else "."
    if new_weak_points(plan.scenario, plan):
        text += " To rule out new ones, plan again with the rule “keep survivable”."
    return text


def _losses(plan: Plan, before: Failures | None, after: Failures) -> str:
    if after.harmful:
        worst = plan.scenario.network.label(after.cuts[0].link)
        text = (
            f"{len(after.harmful):,} of the {counted(len(after.cuts), 'possible cut')} would lose "
            f"traffic. The worst, {worst}, loses {counted(after.worst_loss, 'lightpath')}."
        )
    else:
        text = "No single cut loses any traffic."
    if before and before.harmful:
        cuts = counted(len(before.harmful), "cut")
        return f"{text} Today {cuts} would lose traffic, and the worst loses {before.worst_loss:,}."
    return f"{text} Today no single cut loses any." if before and after.harmful else text


def _table(plan: Plan, cuts: list[Cut], before: Failures | None) -> Table:
    scenario = plan.scenario
    new = {point.link for point in new_weak_points(scenario, plan)}
    columns = [
        Column("Link cut"),
        Column("Link id", detail=True),
        Column("Routes hit", decimals=0),
        Column("Lost today", decimals=0),
        Column("Lost with the plan" if before else "Lost", decimals=0, bar=len(cuts[0].lost)),
        Column("Single point of failure"),
        Column("Sites cut off"),
        Column("Lightpaths lost", detail=True),
    ]
    rows: list[list[Cell]] = []
    for cut in cuts:
        today = before.by_link.get(cut.link.id) if before else None
        lost = (" to ".join(terms.site_names(scenario, r.source, r.target)) for r in cut.lost)
        rows.append(
            [
                scenario.network.label(cut.link),
                cut.link.id,
                cut.hit,
                len(today.lost) if today else None,
                len(cut.lost),
                "new" if cut.link in new else "yes" if cut.cut_off else None,
                wording.listing(terms.site_names(scenario, *cut.cut_off), 2) or None,
                "; ".join(lost) or None,
            ]
        )
    return Table("Failures", columns, rows, printed=14, links=[(cut.link.id,) for cut in cuts])

"""Link loads, blocked demands and routes."""

from collections import Counter

from planner.analysis import BOTTLENECK_SHARE, Ruler, latency_ms, occupancy
from planner.model import Plan
from planner.model.plan import REASON_TEXT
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
from planner.report.drawing.charts import wavelength_grid
from planner.report.sections import terms
from planner.wording import counted

_BUSIEST = 10


def loads_section(plan: Plan) -> Section:
    scenario = plan.scenario
    used = occupancy(scenario, plan)
    blocks: list[Block] = []
    if plan.routes:
        busiest = used.loads[0]
        text = (
            f"The busiest link, {scenario.network.label(busiest.link)}, "
            f"carries {counted(busiest.routes, 'route')}."
        )
        if busiest.share is not None:
            full = (
                counted(len(used.bottlenecks), "bottleneck")
                if used.bottlenecks
                else "no bottlenecks"
            )
            text += (
                f" The network has {full} (links with {BOTTLENECK_SHARE:.0%} or more of their "
                "wavelengths in use)."
            )
        if idle := sum(not load.routes for load in used.loads):
            text += f" No traffic uses {idle:,} of the {counted(len(used.loads), 'link')}."
        blocks.append(Paragraph(text))
    blocks.append(links_table(plan))
    if plan.routes and scenario.routing != "shortest":
        grid = wavelength_grid(scenario.network, used, _BUSIEST)
        note = "Wavelengths in use on the busiest links. Pale cells are free; bottlenecks are dark."
        if scenario.routing == "node-disjoint":
            note += " A wavelength that is free on a link may be taken at one of its sites."
        blocks += [Picture(grid, "Wavelengths in use on the busiest links"), Footnote(note)]
    return Section("Link loads", blocks)


def links_table(plan: Plan) -> Table:
    """Every link, the busiest first and the removed ones last."""
    scenario = plan.scenario
    changed, limited = bool(plan.removed or plan.added), scenario.routing != "shortest"
    links = [load.link for load in occupancy(scenario, plan).loads] + list(plan.removed)
    status = dict.fromkeys(plan.removed, "removed") | dict.fromkeys(plan.added, "new")
    peak = max(plan.load.values(), default=0)
    columns = [
        Column("Link"),
        Column("Link id", detail=True),
        Column("From", detail=True),
        Column("To", detail=True),
        Column("Status", detail=not plan.added),
        Column("Length", "km", terms.length_decimals(scenario)),
        Column("Routes today", decimals=0),
        Column(
            "Routes with the plan" if changed else "Routes",
            decimals=0,
            bar=None if limited else peak,
        ),
        Column("Wavelengths in use", "%", 0, bar=100),
    ]
    rows: list[list[Cell]] = [
        [
            scenario.network.label(link),
            link.id,
            *terms.site_names(scenario, link.a, link.b),
            status.get(link, "kept"),
            link.length_km,
            plan.before.load[link.id] if changed else None,
            plan.load[link.id],
            100 * plan.load[link.id] / scenario.wavelengths if limited else None,
        ]
        for link in links
    ]
    return Table("Links", columns, rows, printed=_BUSIEST, links=[(link.id,) for link in links])


def blocked_section(plan: Plan) -> Section:
    title, today = "Blocked demands", len(plan.before.blocked)
    if not plan.blocked:
        freed = f" Today's network blocks {counted(today, 'lightpath')}." if today else ""
        return Section(title, [Paragraph(f"None: every demand is carried in full.{freed}")])
    text = f"The plan has no route for {counted(len(plan.blocked), 'lightpath')}"
    text += f", against {today:,} today." if today != len(plan.blocked) else "."
    reasons = {blocked.reason for blocked in plan.blocked}
    if "no-wavelength" in reasons:
        text += " More wavelengths, or new links beside the bottlenecks, would make room."
    if "disconnected" in reasons:
        text += " Where no path joins the two ends, only a new link can help."
    columns = [
        Column("Demand", decimals=0),
        Column("From"),
        Column("To"),
        Column("Lightpaths blocked", decimals=0),
        Column("Reason"),
    ]
    rows: list[list[Cell]] = [
        [
            blocked.demand + 1,
            *terms.site_names(plan.scenario, blocked.source, blocked.target),
            lightpaths,
            REASON_TEXT[blocked.reason],
        ]
        for blocked, lightpaths in Counter(plan.blocked).items()
    ]
    return Section(title, [Paragraph(text), Table("Blocked", columns, rows, printed=40)])


def routes_section(plan: Plan) -> Section | None:
    if not plan.routes:
        return None
    text = "One row for each lightpath, in the order of the demands."
    if plan.scenario.routing != "shortest":
        text += " Wavelengths count from 0."
    return Section("Routes", [Paragraph(text), routes_table(plan)])


def routes_table(plan: Plan) -> Table:
    scenario = plan.scenario
    ruler, decimals = Ruler(scenario.network, plan), terms.length_decimals(scenario)
    weighted = any(route.weight != 1 for route in plan.routes)
    columns = [
        Column("Demand", decimals=0),
        Column("From"),
        Column("To"),
        Column("Volume", decimals=1),
        Column("Wavelength", decimals=0),
        Column("Hops", decimals=0),
        Column("Length", "km", decimals),
        Column("Length with site costs", scenario.unit, decimals, detail=True),
        Column("Delay", "ms", 2),
        Column("Route", wide=True),
        Column("Link ids", detail=True),
    ]
    rows: list[list[Cell]] = []
    for route in plan.routes:
        km = ruler.km(route)
        names = terms.site_names(scenario, *route.sites)
        rows.append(
            [
                route.demand + 1,
                names[0],
                names[-1],
                route.weight if weighted else None,
                route.wavelength,
                len(route.links),
                km,
                route.length if scenario.site_costs else None,
                None if km is None else latency_ms(km),
                " › ".join(names),
                " ".join(route.links),
            ]
        )
    hops = sum(len(route.links) for route in plan.routes) or 1
    # About ten pages, however long the routes are.
    printed = 250 if hops < 15 * len(rows) else 150
    return Table("Routes", columns, rows, printed=printed, links=[r.links for r in plan.routes])

"""A plan in a few lines of text."""

from collections.abc import Callable

from planner.cli.console import table
from planner.model import Design, Link, Plan
from planner.model.plan import REASON_TEXT
from planner.wording import counted

_MOST_BLOCKED_LINES = 10


def summary(plan: Plan) -> list[str]:
    blocks = [_heading(plan), _changes(plan), _figures(plan), _blocked(plan), _verdict(plan)]
    return [line for block in blocks if block for line in ("", *block)][1:]


def _heading(plan: Plan) -> list[str]:
    scenario, network = plan.scenario, plan.scenario.network
    sizes = (("site", network.sites), ("link", network.links), ("demand", scenario.demands))
    limit = "" if scenario.routing == "shortest" else f", Q = {scenario.wavelengths}"
    counts = ", ".join(counted(len(items), noun) for noun, items in sizes)
    return [f"{network.name}: {counts}; {scenario.routing} routing{limit}"]


def _changes(plan: Plan) -> list[str]:
    network = plan.scenario.network

    def row(link: Link) -> tuple[str, str]:
        length = "" if link.length_km is None else f"{link.length_km:,.1f} km"
        return network.label(link), length

    lines = []
    for verb, links in (("Remove", plan.removed), ("Add", plan.added)):
        if links:
            lines += [f"{verb} {counted(len(links), 'link')}:", *table([*map(row, links)], "<>")]
    return lines


def _figures(plan: Plan) -> list[str]:
    scenario = plan.scenario
    designs = [plan] if scenario.task == "route" else [plan.before, plan]
    rows = [] if scenario.task == "route" else [["", "before", "after"]]

    def add(label: str, digits: int, figure: Callable[[Design], float | None]) -> None:
        values = map(figure, designs)
        rows.append([label, *("-" if v is None else f"{v:,.{digits}f}" for v in values)])

    digits = 1 if scenario.unit == "km" else 3
    add("Lightpaths carried", 0, lambda design: len(design.routes))
    add("Lightpaths blocked", 0, lambda design: len(design.blocked))
    add(f"Total length ({scenario.unit})", 1, lambda design: design.total_length)
    add(f"Mean route ({scenario.unit})", digits, lambda design: design.mean_length)
    add("Routes on the busiest link", 0, lambda design: max(design.load.values(), default=0))
    if scenario.network.has_lengths:
        add("Fibre (km)", 1, lambda design: design.applied_to(scenario.network).total_km)
    return table(rows, "<" + ">" * len(designs))


def _blocked(plan: Plan) -> list[str]:
    site = plan.scenario.network.site_by_id
    lines = [
        f"  {site[blocked.source].name} to {site[blocked.target].name}: "
        f"{REASON_TEXT[blocked.reason]}"
        for blocked in {blocked.demand: blocked for blocked in plan.blocked}.values()
    ]
    if len(lines) > _MOST_BLOCKED_LINES:
        lines[_MOST_BLOCKED_LINES:] = [f"  and {len(lines) - _MOST_BLOCKED_LINES:,} more"]
    return ["Blocked:", *lines] if lines else []


def _verdict(plan: Plan) -> list[str]:
    model = f" ({plan.bp_model} BP ran)" if plan.bp_model else ""
    stopped = ", stopped early" if plan.stopped else ""
    return [f"Found by {plan.found_by}{model} in {plan.seconds:.2f} s{stopped}; {plan.quality}."]

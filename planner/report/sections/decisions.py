"""The links to remove or build, and what the plan does to the key figures."""

from planner import wording
from planner.analysis import Explanation, explain_link, key_figures, moves, occupancy
from planner.model import Plan
from planner.report.document import (
    Block,
    Cell,
    Column,
    Figures,
    Footnote,
    Paragraph,
    Section,
    Table,
)
from planner.report.sections import terms

# Each explanation routes the network several times, so a very large K is explained only in part.
_MOST_EXPLAINED = 40


def changes_section(plan: Plan) -> Section | None:
    scenario, changes = plan.scenario, plan.removed + plan.added
    if not changes:
        return None
    explained = {link: explain_link(plan, link.id) for link in changes[:_MOST_EXPLAINED]}
    decimals, unit = terms.length_decimals(scenario), scenario.unit
    columns = [
        Column("No.", decimals=0),
        Column("Link"),
        Column("Link id", detail=True),
        Column("Length", "km", decimals),
        Column("Routes moved", decimals=0),
        Column("Total change", unit, decimals, signed=True),
        Column("Largest change", "km", decimals, signed=True, detail=True),
        Column("Largest change", "ms", 2, signed=True),
        Column("Change in blocked", decimals=0, signed=True),
        Column("Best alternative"),
        Column("It would add", unit, decimals, signed=True),
        Column("It would block", decimals=0, signed=True),
    ]
    rows: list[list[Cell]] = []
    for number, link in enumerate(changes, start=1):
        row: list[Cell] = [number, scenario.network.label(link), link.id, link.length_km]
        row += _effect(plan, explained[link]) if link in explained else []
        rows.append(row + [None] * (len(columns) - len(row)))
    verb = terms.verb(plan)
    table = Table(
        f"Links to {verb}", columns, rows, printed=400, links=[(link.id,) for link in changes]
    )
    note = (
        "Each row shows what that one change does when all the others are in place, so the rows "
        f"need not add up. The best alternative is the best link found to {verb} instead, under "
        "the same rules."
    )
    if occupancy(scenario, plan).bottlenecks:
        note += (
            " The variants are routed more quickly than the plan was, which on links this full "
            "can overstate their cost."
        )
    if len(changes) > _MOST_EXPLAINED:
        note += f" Effects are worked out for the first {_MOST_EXPLAINED} links."
    return Section(table.name, [Paragraph(_overall(plan)), table, Footnote(note)])


def _effect(plan: Plan, explanation: Explanation) -> list[Cell]:
    worst, swap = explanation.worst, explanation.alternative
    cells: list[Cell] = [
        len(explanation.rerouted),
        explanation.length_change,
        worst.km if worst else None,
        worst.ms if worst else None,
        explanation.blocked_change or None,
    ]
    if swap is None:
        return [*cells, "none allowed"]
    blocked = len(swap.design.blocked) - len(plan.blocked)
    # Totals over different lightpaths cannot be compared.
    extra = None if blocked else swap.design.total_length - plan.total_length
    return [*cells, plan.scenario.network.label(swap.instead), extra, blocked or None]


def _overall(plan: Plan) -> str:
    moved = [m for m in moves(plan.scenario.network, plan.before, plan) if m.length is not None]
    if not moved:
        return "No lightpath that is carried today has to change its route."
    carried = wording.counted(len(plan.routes), "lightpath")
    text = f"Together the changes move {len(moved):,} of the {carried} to another route."
    most = moved[0]
    if change := most.length:
        source, target = terms.site_names(plan.scenario, most.source, most.target)
        amount = wording.length(abs(change), plan.scenario.unit)
        delay = f" ({wording.signed(most.ms, 2)} ms)" if most.ms else ""
        direction = "longer" if change > 0 else "shorter"
        text += f" The most affected, {source} to {target}, gets {amount} {direction}{delay}."
    return text


def figures_section(plan: Plan) -> Section:
    figures = key_figures(plan.scenario, plan.before, plan).values()
    blocks: list[Block] = [Figures(list(figures), compared=plan.scenario.task != "route")]
    if plan.scenario.routing == "shortest" and any(route.weight != 1 for route in plan.routes):
        blocks.append(Footnote("Means and totals weigh each route by its demand's volume."))
    if len(plan.routes) != len(plan.before.routes):
        blocks.append(
            Footnote("Lengths count carried lightpaths only, so carrying more adds to them.")
        )
    return Section("Key figures", blocks)


def quality_section(plan: Plan) -> Section:
    scenario = plan.scenario
    total = wording.length(plan.total_length, scenario.unit)
    text = (
        "A plan is judged first by the lightpaths that it carries, then by their total length, "
        f"which here is {total}. "
    )
    if plan.optimal:
        text += f"This plan is {plan.quality}: no other does better."
    elif plan.lower_bound:
        text += (
            "It is proved that no plan can carry as many in less than "
            f"{wording.length(plan.lower_bound, scenario.unit)}. So this one is {plan.quality}; "
            "the true gap may be smaller."
        )
    else:
        text += "No lower bound was proved, so a better plan may exist."
    checked = "Every route was checked against the network before this plan was issued."
    found = f"Found by: {plan.found_by}. The run took {plan.seconds:.1f} s. {checked}"
    return Section("How close to the best", [Paragraph(text), Footnote(found)])

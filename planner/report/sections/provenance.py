"""What it takes to get the same plan again, and what the plan assumes."""

import shlex
from collections.abc import Sequence

from planner import wording
from planner.analysis import FIBRE_KM_PER_MS
from planner.model import Plan, Scenario
from planner.report.document import (
    Block,
    Bullets,
    Cell,
    Command,
    Facts,
    Footnote,
    Paragraph,
    Section,
    Subheading,
)
from planner.report.sections import terms

PLAN_FILE = "plan.json"
_PAPER = (
    "Belief propagation as in Yi-Zhi Xu and David Saad, “Network pruning and growth: Probabilistic "
    "optimization”, Physical Review Research 5, 033087 (2023)."
)
_SHARING = {
    "shortest": "Wavelengths set no limit: any number of routes may share a link.",
    "edge-disjoint": "No two lightpaths use the same wavelength on the same link.",
    "node-disjoint": "No two lightpaths use the same wavelength at the same site.",
}


def provenance_section(plan: Plan, version: str) -> Section:
    network = plan.scenario.network
    text = (
        f"The plan file holds the network, the demands and every setting. It comes inside the PDF "
        f"and HTML reports as {PLAN_FILE}. This command solves it again:"
    )
    blocks: list[Block] = [
        Subheading("Inputs"),
        Facts(_inputs(plan)),
        Subheading("Assumptions"),
        Bullets([*_assumptions(plan), *network.notes, *plan.notes]),
        Subheading("Settings"),
        Facts([*_settings(plan), ("Netgraft version", version)]),
        Subheading("Command"),
        Paragraph(text),
        Command(command(plan.scenario)),
    ]
    if plan.stopped or plan.scenario.time_limit:
        blocks.append(Footnote("A run that is stopped or timed may end on another plan each time."))
    credits = [f"Network data: {network.credit}" if network.credit else "", _PAPER]
    if network.coordinates == "geographic":
        credits.append("Map outlines: Natural Earth and the US Census Bureau.")
    return Section("Reproducing this plan", blocks + [Footnote(line) for line in credits if line])


def command(scenario: Scenario) -> str:
    """The plan file alone would do; the flags show the settings that people most often vary."""
    flags: dict[str, object] = {}
    if scenario.task != "route":
        flags |= {"-k": scenario.k, "--method": scenario.method}
    if scenario.task == "prune":
        flags["--keep"] = scenario.keep
    flags["--routing"] = scenario.routing
    if scenario.routing != "shortest":
        flags["-q"] = scenario.wavelengths
    flags["--seed"] = scenario.seed
    words = [str(word) for flag in flags.items() for word in flag]
    return shlex.join(["netgraft", scenario.task, PLAN_FILE, *words])


def _inputs(plan: Plan) -> list[tuple[str, Cell]]:
    scenario, network = plan.scenario, plan.scenario.network
    inputs: list[tuple[str, Cell]] = [
        ("Network", network.name),
        ("Sites", len(network.sites)),
        ("Links", len(network.links)),
        ("Demands", len(scenario.demands)),
        ("Lightpaths asked for", len(plan.routes) + len(plan.blocked)),
    ]
    return inputs + [("Candidate links", len(plan.candidates))] * (scenario.task == "grow")


def _assumptions(plan: Plan) -> list[str]:
    scenario = plan.scenario
    lines = [_SHARING[scenario.routing]]
    if scenario.routing != "shortest":
        lines.append(
            "A lightpath keeps one wavelength of a fixed grid from end to end, in both directions."
        )
    lines.append("Signal quality is not checked, and there is no regeneration.")
    if scenario.task == "prune":
        lines.append(f"After pruning, {terms.keep_text(scenario)}.")
    if scenario.network.has_lengths:
        speed = f"{FIBRE_KM_PER_MS:.0f} km a millisecond"
        lines.append(f"Delay is the time that light takes in fibre, at {speed}, one way.")
    else:
        lines.append("The network gives no length for some or all links, so routes count hops.")
    stated = {link.id for link in scenario.candidates if link.length_km is not None}
    if any(link.id not in stated and link.length_km for link in plan.added):
        lines.append(
            "New links with no given length are estimated from the distance between their sites "
            "and the detours of today's links. Survey them before building."
        )
    return lines


def _settings(plan: Plan) -> list[tuple[str, Cell]]:
    scenario = plan.scenario
    designing, limited = scenario.task != "route", scenario.routing != "shortest"
    labels = {
        link.id: scenario.network.label(link)
        for link in scenario.network.links + scenario.candidates + plan.candidates
    }

    def named(ids: Sequence[str]) -> str:
        return wording.listing([labels.get(link, link) for link in ids], 12)

    settings: list[tuple[str, Cell, object]] = [
        ("Task", scenario.task, True),
        ("Links to change, K", scenario.k, designing),
        ("Routing", scenario.routing, True),
        ("Wavelengths, Q", scenario.wavelengths, limited),
        ("Lengths in", scenario.unit, True),
        ("Keep", scenario.keep, scenario.task == "prune"),
        ("Method", scenario.method, designing),
        ("Found by", plan.found_by, True),
        ("Form of BP", plan.bp_model, plan.bp_model),
        ("Sharpness, β", scenario.beta, plan.bp_model),
        ("Reinforcement, ε", scenario.epsilon, scenario.method == "reinforcement"),
        ("Router", scenario.router, scenario.router == "bp"),
        ("Line rate", scenario.line_rate, limited and any(d.volume for d in scenario.demands)),
        ("Sites with a cost", len(scenario.site_costs), scenario.site_costs),
        ("Links that must stay", named(scenario.locked), scenario.locked),
        ("Links that must be built", named(scenario.required), scenario.required),
        ("Links ruled out", named(scenario.forbidden), scenario.forbidden),
        ("Longest new link (km)", scenario.max_link_km, scenario.max_link_km),
        ("Fibre budget (km)", scenario.budget_km, scenario.budget_km),
        ("Time limit (s)", scenario.time_limit, scenario.time_limit),
        ("Seed", str(scenario.seed), True),
    ]
    return [(label, value) for label, value, applies in settings if applies]

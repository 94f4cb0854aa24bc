"""The words for a scenario's settings."""

from planner import wording
from planner.model import Plan, Scenario

_KEEP = {
    "connected": "sites that could reach each other still can",
    "demands": "the two ends of every demand can still reach each other",
    "survivable": "sites that survived any single cut still do",
}


def routing_text(scenario: Scenario) -> str:
    if scenario.routing == "shortest":
        return "shortest routes, no wavelength limit"
    return f"{wording.counted(scenario.wavelengths, 'wavelength')}, {scenario.routing}"


def keep_text(scenario: Scenario) -> str:
    return _KEEP[scenario.keep]


def verb(plan: Plan) -> str:
    return "build" if plan.scenario.task == "grow" else "remove"


def site_names(scenario: Scenario, *ids: str) -> list[str]:
    return [scenario.network.site_by_id[site].name for site in ids]


def length_decimals(scenario: Scenario) -> int:
    """Links inside a city need a decimal that links across a continent do not."""
    network = scenario.network
    short = scenario.unit == "km" and (network.total_km or 0) < 20 * len(network.links)
    return int(short)

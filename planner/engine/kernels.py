"""Which of the solver's kernels a scenario needs, so that a first run compiles no others."""

from planner.model import Scenario
from solver.design.swaps import DENSE


def kernels_for(scenario: Scenario) -> list[str]:
    """Names of stages in `solver.stages`."""
    limited, designs = scenario.routing != "shortest", scenario.task != "route"
    regenerates = scenario.objective == "cost" and scenario.limits_reach
    serves = scenario.protects or bool(regenerates and scenario.prices.regenerator)
    dense = scenario.lightpath_count >= DENSE * len(scenario.network.sites)
    tables = scenario.background or scenario.max_detour_km is not None or dense
    needs = {
        "shortest paths": True,
        "wavelength routing": limited,
        "packing": limited,
        "belief propagation": scenario.runs_bp,
        "counting": limited and scenario.runs_bp,
        "layers": limited and scenario.runs_bp,
        "refinement with distances": designs and tables and not serves,
        "refinement": designs and not (tables or serves),
        "patterns": designs and not serves,
        "growth": scenario.adds,
        "baselines": "betweenness" in scenario.method,
        "protection and reach": serves,
        "protected wavelengths": serves and limited,
        "protected designs": serves and designs,
    }
    return [stage for stage, needed in needs.items() if needed]

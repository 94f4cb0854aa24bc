"""Private: the immutable values that the rest of `planner` passes around."""

from planner.model.network import Demand, Link, Network, Site
from planner.model.plan import Blocked, Design, Plan, Route
from planner.model.scenario import Scenario

__all__ = ["Blocked", "Demand", "Design", "Link", "Network", "Plan", "Route", "Scenario", "Site"]

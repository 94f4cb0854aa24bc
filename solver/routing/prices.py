"""Wavelength limits as prices: what one more wavelength on each link or site would be worth."""

from dataclasses import dataclass

import numpy as np

from solver.problem import Problem, Sharing


@dataclass(frozen=True, eq=False)
class Prices:
    link: np.ndarray  # [links] added to the link's length
    worth: np.ndarray  # [links] what all of a link's wavelengths would fetch
    block_cost: float  # what a demand pays to go without a route
    constant: float = 0.0  # what, added to a design's priced length, makes it a lower bound


def no_prices(problem: Problem) -> Prices:
    return Prices(np.zeros(problem.links), np.zeros(problem.links), problem.block_cost)


def prices_from(problem: Problem, per_resource: np.ndarray, block_cost: float) -> Prices:
    """A site's price is split between the two links by which a route passes it."""
    if problem.sharing == Sharing.NODE_DISJOINT:
        on_links = per_resource[problem.graph.ends].mean(axis=1)
        at_ends = (per_resource[problem.source] + per_resource[problem.target]).sum() / 2
        constant = float(at_ends - problem.wavelengths * per_resource.sum())
        return Prices(on_links, np.zeros(problem.links), block_cost, constant)
    return Prices(per_resource, problem.wavelengths * per_resource, block_cost)

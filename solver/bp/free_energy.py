"""The Bethe free energy, energy and entropy at a fixed point (Eqs. A13 to A16)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.bp.propagation import Propagation
from solver.bp.state import UNDECIDED


@dataclass(frozen=True)
class Thermodynamics:
    """Energies and `mean_length`, which is L / M, are in the unit of the links' lengths."""

    free_energy: float
    energy: float
    entropy: float
    entropy_density: float
    mean_length: float


def thermodynamics(beliefs: Propagation) -> Thermodynamics:
    problem, factors = beliefs.problem, beliefs.factors
    temperature = problem.mean_link / beliefs.beta
    log_z, length = _link_terms(beliefs), 0.0
    for group, copies in enumerate(beliefs.demands.copies):
        odds = beliefs.usage_odds(group)
        length += float(((odds / (1 + odds)) * problem.length[:, None] * copies).sum())
        # Each of a link's two sites has counted its state once more than it should.
        log_z += float(
            ((_site_terms(beliefs, group) - 2 * np.log1p(odds).sum((0, 1))) * copies).sum()
        )
    if factors.node_disjoint:
        log_z += float(np.log1p(factors.top + factors.rest).sum())
    # Undo the gauge, in which a shortest route weighs 1.
    copies = beliefs.demands.copies.ravel()[: len(beliefs.shortest)]
    log_z -= beliefs.beta * float((copies * beliefs.shortest).sum())
    staying = beliefs.presence[factors.status == UNDECIDED].sum()
    energy = float(length - temperature * factors.log_y[0] * staying)
    entropy = energy / temperature + log_z
    density = entropy / (problem.demands * problem.sites)
    return Thermodynamics(-temperature * log_z, energy, entropy, density, length / problem.demands)


def _link_terms(beliefs: Propagation) -> float:
    """Σ log z_ij (Eq. A7): 1 + y / R on an undecided link, and 1 / R on a fixed one."""
    factors, log_idle = beliefs.factors, beliefs.log_idle
    undecided = factors.status == UNDECIDED
    either = np.logaddexp(0.0, factors.log_y[0] - log_idle[undecided]).sum()
    return float(either - log_idle[~undecided].sum())


def _site_terms(beliefs: Propagation, group: int) -> np.ndarray:
    """[LANES] Σ log z^μ_i (Eqs. A5, A6), with the auxiliary nodes of Eq. B7."""
    pull, layers = beliefs.messages.pull[group], beliefs.layers
    others = beliefs.demands.absence + np.einsum("ab,bel->ael", 1 - np.eye(layers), pull)
    auxiliary = np.log(beliefs.demands.absence + pull.sum(axis=0)) - np.log1p(pull / others).sum(0)
    if beliefs.factors.node_disjoint:  # a site's demands then share one term
        return auxiliary.sum(axis=0)
    return auxiliary.sum(axis=0) + np.log1p(beliefs.messages.passage[group]).sum(axis=(0, 1))


def ground_state(mean_lengths: Sequence[float], entropy_densities: Sequence[float]) -> float:
    """L / M where the entropy first reaches 0 as β rises; where it never does, its last value."""
    for after in range(1, len(mean_lengths)):
        high, low = entropy_densities[after - 1], entropy_densities[after]
        if low <= 0 < high:
            warm, cold = mean_lengths[after - 1], mean_lengths[after]
            return float(warm + (cold - warm) * high / (high - low))
    return float(mean_lengths[-1])

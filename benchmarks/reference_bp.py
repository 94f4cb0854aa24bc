"""The BP equations in plain, vectorised NumPy: the kernels are tested and timed against this.

It shares no code with them. It has no gauge and no clamps, and updates all messages at once.
Arrays are [links, 2 directions, demands, layers]; direction 0 runs from a link's first end.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.sparse import csr_array
from scipy.special import expit


class ReferenceBP:
    def __init__(
        self,
        ends: np.ndarray,
        length: np.ndarray,
        demands: np.ndarray,
        *,
        sharing: str,
        layers: int,
        beta: float,
        undecided: np.ndarray,
        staying: float,
        absence: np.ndarray,
    ) -> None:
        """`absence` is, for each demand, the weight of an end site that sends no flow."""
        self.ends, self.sharing, self.beta = ends, sharing, beta
        self.undecided, self.staying, self.absence = undecided, staying, absence[:, None]
        self.source, self.target, self.each = demands[:, 0], demands[:, 1], np.arange(len(demands))
        self.is_source = (ends[:, :, None] == self.source)[..., None]
        self.is_target = (ends[:, :, None] == self.target)[..., None]
        self.incidence = csr_array((np.ones(ends.size), (ends.ravel(), np.arange(ends.size))))
        self.boltzmann = np.exp(-beta * length)[:, None, None]
        self.leaving, self.entering = np.full((2, len(ends), 2, len(demands), layers), 0.1)
        self.tau = np.ones((ends.max() + 1, len(demands), layers))
        self.log_idle = np.zeros(len(ends))

    def sweep(self, memory: float = 0.0) -> None:
        """`memory` damps log R; messages are always damped by half, geometrically."""
        crossing = (self.boltzmann * self._link_factor(memory))[:, None]
        a, b = self.leaving[:, ::-1] * crossing, self.entering[:, ::-1] * crossing
        all_a, all_b, all_ab = self._at_sites(a), self._at_sites(b), self._at_sites(a * b)
        sum_a, sum_b = all_a[self.ends] - a, all_b[self.ends] - b
        sum_c = sum_a * sum_b - (all_ab[self.ends] - a * b)

        # Eq. B7: u is what the auxiliary node offers a layer.
        at_source, at_target = (self.source, self.each), (self.target, self.each)
        self.pulls = self.tau[at_source] * all_b[at_source], self.tau[at_target] * all_a[at_target]
        self.offers = [1 / (self.absence + p.sum(1, keepdims=True) - p) for p in self.pulls]
        self.passage = all_a * all_b - all_ab
        self.passage[at_source] = self.offers[0] * all_b[at_source]
        self.passage[at_target] = self.offers[1] * all_a[at_target]

        # Eqs. A9, A10, B6 and C4.
        tau = self.tau[self.ends] if self.sharing == "node-disjoint" else 1.0
        sent, taken = tau * self.offers[0], tau * self.offers[1]
        onward = np.where(self.is_source | self.is_target, 0.0, tau / (1 + tau * sum_c))
        leaving = np.where(self.is_source, sent / (1 + sent * sum_b), sum_a * onward)
        entering = np.where(self.is_target, taken / (1 + taken * sum_a), sum_b * onward)
        self.leaving = np.sqrt(self.leaving * leaving)
        self.entering = np.sqrt(self.entering * entering)
        if self.sharing == "node-disjoint":  # Eq. B4
            self.tau = 1 / (1 + self.passage.sum(axis=1, keepdims=True) - self.passage)

    def _at_sites(self, values: np.ndarray) -> np.ndarray:
        return (self.incidence @ values.reshape(self.ends.size, -1)).reshape(self.tau.shape)

    def _link_factor(self, memory: float) -> np.ndarray:
        """Eqs. A8, A11 and A12, with C2 under edge-disjoint routing."""
        x = self.boltzmann * (self.leaving * self.entering[:, ::-1]).sum(axis=1)
        together = x.sum(axis=1, keepdims=True) if self.sharing == "edge-disjoint" else x
        self.log_idle = memory * self.log_idle - (1 - memory) * np.log1p(together).sum(axis=(1, 2))
        free = self.log_idle[self.undecided]
        self.log_y = brentq(lambda v: expit(v - free).sum() - self.staying, -1e4, 300, xtol=1e-14)
        odds = np.where(self.undecided, np.exp(self.log_idle - self.log_y), 0.0)
        factor = 1 / (1 + together - x + odds[:, None, None] * (1 + together))
        self.presence, self._odds = 1 / (1 + odds), x * factor
        return factor

    @property
    def usage(self) -> np.ndarray:
        """[links, demands, layers] Eqs. A3 and 3."""
        return self._odds / (1 + self._odds)

    def free_energy(self) -> float:
        """Eq. A13: the factors' terms, less those of the edges between them."""
        either = np.logaddexp(0, self.log_y - self.log_idle)
        log_z = np.where(self.undecided, either, -self.log_idle).sum()
        log_z += 2 * np.log1p(-self.usage).sum()
        shared = self.sharing == "node-disjoint"
        log_z += np.log1p(self.passage.sum(axis=1) if shared else self.passage).sum()
        for pull, offer in zip(self.pulls, self.offers, strict=True):
            log_z += np.log(self.absence[:, 0] + pull.sum(axis=1)).sum()
            log_z -= np.log1p(pull * offer).sum()
        return float(-log_z / self.beta)

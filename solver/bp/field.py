"""The external field λ, which makes the right number of links stay (Eqs. A12, D1)."""

import math

import numpy as np

from solver.bp.state import FIXED, UNDECIDED, Factors
from solver.jit import kernel, subroutine

# |log y| and log(R / y) stay under this, so that their exponentials can be multiplied.
_LARGEST_LOG = 200.0


@kernel
def update_field(
    factors: Factors, log_idle: np.ndarray, memory: float, staying: float, presence: np.ndarray
) -> float:
    """Blend in a new log R, solve Σ r_ij(1) = `staying`, and write r_ij(1) (Eq. A8).

    `memory` is the share of the old log R that is kept. Returns the largest change in r_ij(1).
    """
    for link in range(len(presence)):
        factors.log_idle[link] = memory * factors.log_idle[link] + (1 - memory) * log_idle[link]
    log_y = factors.log_y[0] = _solve(factors, staying)
    residual = 0.0
    for link in range(len(presence)):
        odds, present = 0.0, 1.0 * (factors.status[link] == FIXED)
        if factors.status[link] == UNDECIDED:
            odds = _odds(factors.log_idle[link] - log_y)
            present = 1.0 / (1.0 + odds)
        residual = max(residual, abs(present - presence[link]))
        factors.removal_odds[link], presence[link] = odds, present
    return residual


@subroutine
def _odds(log_odds: float) -> float:
    return math.exp(max(min(log_odds, _LARGEST_LOG), -600.0))


@subroutine
def _solve(factors: Factors, staying: float) -> float:
    """log y, by Newton's method inside a shrinking bracket: the sum rises with log y."""
    low, high, log_y = -_LARGEST_LOG, _LARGEST_LOG, factors.log_y[0]
    for _ in range(80):
        excess, slope = -staying, 0.0
        for link in range(len(factors.status)):
            if factors.status[link] == UNDECIDED:
                present = 1.0 / (1.0 + _odds(factors.log_idle[link] - log_y))
                excess += present
                slope += present * (1.0 - present)
        if abs(excess) < 1e-11 or high - low < 1e-11:
            break
        low, high = (low, log_y) if excess > 0 else (log_y, high)
        log_y -= excess / max(slope, 1e-300)
        if not low < log_y < high:
            log_y = (low + high) / 2
    return log_y

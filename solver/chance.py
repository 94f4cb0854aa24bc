"""Random numbers for kernels (SplitMix64). The state is passed in, so runs are repeatable."""

import math

import numpy as np

from solver.jit import subroutine


def new_dice(rng: np.random.Generator) -> np.ndarray:
    return rng.integers(2**63, size=1, dtype=np.uint64)


@subroutine
def random_bits(dice: np.ndarray) -> np.uint64:
    dice[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = dice[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@subroutine
def uniform(dice: np.ndarray) -> float:
    """Strictly between 0 and 1."""
    return (float(random_bits(dice) >> np.uint64(12)) + 0.5) * 2.0**-52


@subroutine
def below(dice: np.ndarray, count: int) -> int:
    return int(uniform(dice) * count)


@subroutine
def exponential(dice: np.ndarray) -> float:
    return -math.log(uniform(dice))

"""Random numbers from a state that the caller holds."""

import math

import numpy as np
from numpy.typing import NDArray

from roost_engines.kernel import kernel

Chance = NDArray[np.uint64]


def seeded(seed: int) -> Chance:
    return np.array([seed % 2**64], np.uint64)


@kernel
def uniform(chance: Chance) -> float:
    """SplitMix64, scaled to lie from 0 up to 1."""
    chance[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = chance[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@kernel
def below(chance: Chance, count: int) -> int:
    return int(uniform(chance) * count)


@kernel
def allowance(chance: Chance, heat: float) -> float:
    """How much worse a change may be, by the Metropolis rule."""
    return -heat * math.log(1 - uniform(chance))

"""Random numbers from the SplitMix64 generator, whose state is one word."""

import numpy as np

from planner.search.kernel import inner
from planner.search.kernel.routing.state import SearchState

_STEP = np.uint64(0x9E3779B97F4A7C15)


@inner
def uniform(search: SearchState) -> float:
    """A number from 0 up to but not including 1."""
    search.random_state += 1
    word = np.uint64(search.random_state) * _STEP
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(word >> np.uint64(11))) * 2.0**-53


@inner
def below(search: SearchState, count: int) -> int:
    return int(uniform(search) * count)

"""Random numbers and hashes from the SplitMix64 generator, whose state is one word."""

import numpy as np

from planner.search.kernel import inner
from planner.search.kernel.state import SearchState

_STEP = np.uint64(0x9E3779B97F4A7C15)


@inner
def _scramble(word: np.uint64) -> np.uint64:
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inner
def uniform(search: SearchState) -> float:
    """A number from 0 up to but not including 1."""
    search.random_state += 1
    word = _scramble(np.uint64(search.random_state) * _STEP)
    return float(np.int64(word >> np.uint64(11))) * 2.0**-53


@inner
def below(search: SearchState, count: int) -> int:
    return int(uniform(search) * count)


@inner
def arc_key(origin: int, target: int) -> np.uint64:
    """A route's key is the exclusive or of these, so an insertion changes it in constant time."""
    return _scramble(((np.uint64(origin) << np.uint64(32)) | np.uint64(target)) + _STEP)

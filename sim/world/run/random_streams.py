"""Random streams, each keyed by seed, replication, day, entity and purpose.

No draw depends on any other, so two variants of a scenario meet the same traffic and customers.
"""

import hashlib
import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from scenarios.arrays import Floats

_Words = NDArray[np.uint64]

_BLOCK_DAYS = 16  # drawn at a time, which spreads NumPy's overhead in a small scenario
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class RandomStreams:
    """The random streams of one replication."""

    def __init__(self, seed: int, rep: int) -> None:
        self._prefix = f"{seed}/{rep}"

    def key(self, purpose: str, entity: str) -> int:
        name = f"{self._prefix}/{purpose}/{entity}".encode(errors="backslashreplace")
        return int.from_bytes(hashlib.blake2b(name, digest_size=8).digest(), "little")

    def generator(self, purpose: str, entity: str, day: int) -> np.random.Generator:
        """A stream of any length."""
        return np.random.default_rng([self.key(purpose, entity), day])

    def lognormal(
        self, purpose: str, entities: Sequence[str], cv: float, variance_share: float = 1.0
    ) -> "DailyDraws":
        """Factors of mean 1. Those whose variance shares sum to 1 multiply to one of that `cv`."""
        sigma = math.sqrt(math.log1p(cv**2) * variance_share)
        if not sigma:
            return DailyDraws.constant(1.0, len(entities))
        return self._draws(purpose, entities, lambda w: np.exp(sigma * _normal(w) - sigma**2 / 2))

    def exponential(self, purpose: str, entities: Sequence[str], rate: float) -> "DailyDraws":
        if not rate:
            return DailyDraws.constant(math.inf, len(entities))
        return self._draws(purpose, entities, lambda words: -np.log(_uniform(words)) / rate)

    def _draws(
        self, purpose: str, entities: Sequence[str], shape: Callable[[_Words], Floats]
    ) -> "DailyDraws":
        keys = np.array([self.key(purpose, entity) for entity in entities], dtype=np.uint64)
        return DailyDraws(lambda days: shape(_mix(days[:, None] * _GOLDEN + keys)))


class DailyDraws:
    """One number a day for each of some entities."""

    def __init__(self, draw: Callable[[_Words], Floats]) -> None:
        self._draw = draw
        self._first_day = -_BLOCK_DAYS
        self._block = np.empty((0, 0))

    @classmethod
    def constant(cls, value: float, count: int) -> "DailyDraws":
        return cls(lambda days: np.full((len(days), count), value))

    def on(self, day: int) -> list[float]:
        if not 0 <= day - self._first_day < _BLOCK_DAYS:
            self._first_day = day
            self._block = self._draw(np.arange(day, day + _BLOCK_DAYS, dtype=np.uint64))
        return self._block[day - self._first_day].tolist()


def _mix(words: _Words) -> _Words:
    """The output function of SplitMix64 (Steele, Lea and Flood 2014)."""
    words = (words ^ (words >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return words ^ (words >> np.uint64(31))


def _uniform(words: _Words) -> Floats:
    """Strictly between 0 and 1."""
    return ((words >> np.uint64(12)).astype(np.float64) + 0.5) / 2**52


def _normal(words: _Words) -> Floats:
    """By the Box-Muller transform."""
    angle = 2 * np.pi * _uniform(_mix(words + _GOLDEN))
    return np.sqrt(-2 * np.log(_uniform(words))) * np.cos(angle)

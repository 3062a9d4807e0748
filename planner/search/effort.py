"""How long a search goes on."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Effort:
    """A search ends at the first of these limits. One of `seconds` and `iterations` is finite."""

    seconds: float = math.inf
    iterations: float = math.inf
    patience: float = math.inf  # iterations without a better plan
    clock: Callable[[], float] = time.monotonic


@dataclass
class Budget:
    """How much of its effort one search has used. Another thread may watch it, or halt it."""

    effort: Effort
    halted: threading.Event = field(default_factory=threading.Event)
    iteration: int = 0
    best_iteration: int = 0

    def __post_init__(self) -> None:
        self._started = self.effort.clock()

    @property
    def used(self) -> float:
        """The share used, which is 1 as soon as the search must end."""
        effort = self.effort
        if self.halted.is_set() or self.iteration - self.best_iteration >= effort.patience:
            return 1.0
        if self.iteration >= effort.iterations or not effort.seconds:
            return 1.0
        elapsed = effort.clock() - self._started
        return min(max(self.iteration / effort.iterations, elapsed / effort.seconds), 1.0)

"""Finding where, among conditions of rising severity, a plan stops holding."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from sim.studies.robustness.stresses import Conditions
from sim.studies.robustness.trials import Outcome, Search, Trial

_FINENESS = 8  # in a random world, a limit is found to an eighth of itself


@dataclass(eq=False)
class Ladder:
    """Low steps hold and high ones break. With luck at play, some between may be neither."""

    steps: Sequence[Conditions]
    is_exact: bool
    tried: dict[int, Outcome] = field(default_factory=dict)  # in full
    floor: int = 0  # no step up to this one is tried

    @property
    def first_broken(self) -> int | None:
        return min((step for step, outcome in self.tried.items() if outcome.breaks), default=None)

    @property
    def last_held(self) -> int | None:
        """The highest step that is shown to hold, with no doubt about one below it."""
        doubt = self._first_doubt()
        return max((step for step in self.tried if step < doubt), default=None)

    @property
    def last_unbroken(self) -> int:
        """The highest step tried below `first_broken`, which may be too close to tell."""
        broken = len(self.steps) if self.first_broken is None else self.first_broken
        return max((step for step in self.tried if step < broken), default=0)

    def bisect_roughly(self, broken: int | None = None) -> Search[tuple[int, int]]:
        """A step that holds in a rough trial, and one close above it that breaks or is none."""
        held, broken = 0, len(self.steps) if broken is None else broken
        while broken - held > (self._resolution(broken) if broken < len(self.steps) else 1):
            step = (held + broken) // 2
            if broken == len(self.steps) and held:  # half the way holds, so all of it may
                step = broken - 1
            outcome = yield Trial(self.steps[step], is_rough=True)
            if not outcome.is_rough:
                self.tried[step] = outcome
            held, broken = (held, step) if outcome.breaks else (step, broken)
        return held, broken

    def narrow(self, start: int, also_held: bool) -> Search[None]:
        """Close in on `first_broken`, and perhaps `last_held`, in strides away from `start`."""
        below = above = 0
        while gap := self._gap(also_held):
            low, high = gap
            step = min(max((low + high) // 2, start - below), start + above)
            if low < step < high:
                self.tried[step] = yield Trial(self.steps[step])
            elif step <= low:
                above += max(above, self._resolution(start))
            else:
                below += max(below, self._resolution(start))

    def _gap(self, also_held: bool) -> tuple[int, int] | None:
        """Two steps between which a limit lies, unless all such are close enough."""
        broken = len(self.steps) if self.first_broken is None else self.first_broken
        for high in (self._first_doubt(), broken) if also_held else (broken,):
            low = max((step for step in self.tried if step < high), default=self.floor)
            if high - low > (self._resolution(high) if high in self.tried else 1):
                return low, high
        return None

    def _first_doubt(self) -> int:
        doubts = (step for step, outcome in self.tried.items() if not outcome.holds)
        return min(doubts, default=len(self.steps))

    def _resolution(self, step: int) -> int:
        return 1 if self.is_exact else max(math.ceil(step / _FINENESS), 1)

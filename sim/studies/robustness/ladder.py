"""Finding where, among conditions of rising severity, a plan stops holding."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sim.studies.robustness.stresses import Conditions
from sim.studies.robustness.trials import Outcome, Search, Trial

_FINENESS = 10  # in a random world, a limit is found to a tenth of itself


@dataclass(eq=False)
class Ladder:
    """Low steps hold and high ones break. With luck at play, some between may be neither."""

    steps: Sequence[Conditions]
    tried: dict[int, Outcome] = field(default_factory=dict)  # in full

    @property
    def first_broken(self) -> int | None:
        return min((step for step, outcome in self.tried.items() if outcome.breaks), default=None)

    @property
    def last_held(self) -> int | None:
        """The highest step that is shown to hold, with no doubt about one below it."""
        doubt = self._first_doubt()
        return max((step for step in self.tried if step < doubt), default=None)

    def bisect_roughly(self, broken: int | None = None) -> Search[int]:
        """The first step that breaks in a rough trial; one past the last if none does."""
        held, broken = 0, len(self.steps) if broken is None else broken
        while broken - held > 1:
            step = (held + broken) // 2
            outcome = yield Trial(self.steps[step], is_rough=True)
            if not outcome.is_rough:
                self.tried[step] = outcome
            held, broken = (held, step) if outcome.breaks else (step, broken)
        return broken

    def narrow(self, start: int, also_held: bool) -> Search[None]:
        """Close in on `first_broken`, and perhaps `last_held`, in strides away from `start`."""
        stride = 0
        while gap := self._gap(also_held):
            low, high = gap
            step = min(max((low + high) // 2, start - stride), start + stride)
            if low < step < high:
                self.tried[step] = yield Trial(self.steps[step])
            else:
                stride = max(2 * stride, self._resolution(start))

    def _gap(self, also_held: bool) -> tuple[int, int] | None:
        """Two steps between which a limit lies, unless all such are close enough."""
        broken = len(self.steps) if self.first_broken is None else self.first_broken
        for high in (self._first_doubt(), broken) if also_held else (broken,):
            low = max((step for step in self.tried if step < high), default=0)
            if high - low > (self._resolution(low) if high in self.tried else 1):
                return low, high
        return None

    def _first_doubt(self) -> int:
        doubts = (step for step, outcome in self.tried.items() if not outcome.holds)
        return min(doubts, default=len(self.steps))

    def _resolution(self, step: int) -> int:
        is_exact = all(outcome.judgement.sample.exact for outcome in self.tried.values())
        return 1 if is_exact else max(round(step / _FINENESS), 1)

"""How much of each stress a plan takes, and the mildest combinations that break it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sim.studies.evidence.verdicts import MISHAPS, Judgement
from sim.studies.robustness.ladder import Ladder
from sim.studies.robustness.stresses import Conditions, Stress, stresses_for
from sim.studies.robustness.trials import Outcome, Search, StressTest, Trial

_SHARES = 20  # a combination takes so many twentieths of each stress's own limit
_NO_SHARE = _SHARES + 1  # where not even the whole of each breaks it
_CLEARLY_MILDER = 0.75  # a closure is named if it brings the breaking share down this far


@dataclass(frozen=True, eq=False)
class Limit:
    """One stress alone."""

    stress: Stress
    ladder: Ladder

    def row(self) -> dict[str, Any]:
        held, broken = self.ladder.last_held, self.ladder.first_broken
        return {
            "stress": self.stress.name,
            "station": self.stress.station,
            "unit": self.stress.unit,
            "takes": math.nan if held is None else self.stress.levels[held],
            "breaks_at": math.nan if broken is None else self.stress.levels[broken],
            **_causes(None if broken is None else self.ladder.tried[broken]),
        }

    def level_rows(self) -> list[dict[str, Any]]:
        return [
            {
                "stress": self.stress.name,
                "station": self.stress.station,
                "level": self.stress.levels[step],
                **_figures(outcome),
            }
            for step, outcome in sorted(self.ladder.tried.items())
        ]


@dataclass(frozen=True, eq=False)
class Combination:
    """Stresses at once, each at a level that does not break the plan alone."""

    conditions: Conditions
    outcome: Outcome

    def row(self) -> dict[str, Any]:
        graded = {s.name: s.levels[step] for s, step in self.conditions if s.station is None}
        closed = next((stress.station for stress, _ in self.conditions if stress.station), None)
        return {**graded, "station": closed, **_figures(self.outcome), **_causes(self.outcome)}


def _figures(outcome: Outcome) -> dict[str, Any]:
    metrics = outcome.judgement.sample.metrics
    means = {name: metrics[name].mean for name in ("cost_per_day", *MISHAPS)}
    return {"holds": outcome.holds, "breaks": outcome.breaks, **means}


def _causes(outcome: Outcome | None) -> dict[str, str | None]:
    if outcome is None:
        return {"broken_by": None, "failing_routes": None}
    routes = (each.place for each in outcome.judgement.failures if each.kind == "route")
    return {
        "broken_by": " ".join(outcome.judgement.missed) or None,
        "failing_routes": " ".join(dict.fromkeys(map(str, routes))) or None,
    }


def find_limits(test: StressTest, base: Judgement) -> list[Limit]:
    """Each stress's limit. A plan that is broken without stress is put under none."""
    calm = Outcome(base, is_rough=False)
    limits = []
    for stress in stresses_for(base.sample):
        steps = [((stress, step),) for step in range(len(stress.levels))]
        limits.append(Limit(stress, Ladder(steps, test.is_exact, {0: calm})))
    if not calm.breaks:
        test.run([_climb(limit.ladder) for limit in limits], "Stressing the plan")
    return limits


def _climb(ladder: Ladder) -> Search[None]:
    held, _ = (yield from ladder.bisect_roughly()) if len(ladder.steps) > 2 else (0, 1)
    yield from ladder.narrow(held, also_held=True)


def find_combinations(test: StressTest, limits: Sequence[Limit]) -> list[Combination]:
    """The mildest that breaks the plan, and a clearly milder one with a closure if there is any.

    Where none breaks it, the harshest that was tried.
    """
    taken = tuple((each.stress, step) for each in limits if (step := each.ladder.last_unbroken))
    graded = tuple(each for each in taken if each[0].station is None)
    closures = [each for each in taken if each[0].station is not None]
    label, exact = "Combining stresses", test.is_exact
    share = _NO_SHARE
    starts = []
    if len(graded) > 1:
        [(_, share)] = test.run([_ladder(graded, exact).bisect_roughly()], label)
        starts.append((graded, share))
    milder = _SHARES if share == _NO_SHARE else int(share * _CLEARLY_MILDER)
    if graded and closures and milder:
        mixes = [(*graded, closure) for closure in closures]
        shares = test.run([_up_to(_ladder(mix, exact), milder) for mix in mixes], label)
        if min(shares) < _NO_SHARE or share == _NO_SHARE:
            starts.append((mixes[shares.index(min(shares))], min(shares)))
    return test.run([_combine(*start, exact) for start in starts], label)


def _ladder(most: Conditions, is_exact: bool) -> Ladder:
    return Ladder([_share_of(most, share) for share in range(_SHARES + 1)], is_exact)


def _share_of(most: Conditions, share: int) -> Conditions:
    """So many twentieths of each graded stress. A closure is whole."""
    steps = ((s, 1 if s.station else round(step * share / _SHARES)) for s, step in most)
    return tuple((stress, step) for stress, step in steps if step)


def _up_to(ladder: Ladder, share: int) -> Search[int]:
    """The least share that breaks the plan in rough trials, if `share` does."""
    outcome = yield Trial(ladder.steps[share], is_rough=True)
    return (yield from ladder.bisect_roughly(share))[1] if outcome.breaks else _NO_SHARE


def _combine(most: Conditions, share: int, is_exact: bool) -> Search[Combination]:
    """Leave out each stress that is not needed to break the plan, then confirm in full."""
    needed = most
    for spare in () if share == _NO_SHARE else reversed(most):
        fewer = tuple(each for each in needed if each is not spare)
        can_go = spare[0].station is None and len(fewer) > 1
        if can_go and (yield Trial(_share_of(fewer, share), is_rough=True)).breaks:
            needed = fewer
    for ladder in (_ladder(each, is_exact) for each in dict.fromkeys([needed, most])):
        if not is_exact and share < _NO_SHARE:  # a rough trial held just below
            ladder.floor = share - 1
        yield from ladder.narrow(min(share, _SHARES), also_held=False)
        if (broken := ladder.first_broken) is not None:
            return Combination(ladder.steps[broken], ladder.tried[broken])
    return Combination(ladder.steps[_SHARES], ladder.tried[_SHARES])

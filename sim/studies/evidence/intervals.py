"""95% intervals over replications."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from scenarios.arrays import Floats
from sim.world.run.outcome import Figures

SHARE_ENDINGS = ("_share", "_use", "_saturation", "_depth")  # of figures that lie within 0 and 1
_TAIL = 0.025
UNSEEN_EVENTS = -math.log(_TAIL)  # the most that can be expected where none was seen
_ROUNDING = 1e-9
_LEAST_SKEW = 1.0  # of a queue's waits; runs that happen to lack the long ones show too little
_MOST_WIDENING = 1.5  # a skew measured on few values is rough, and its correction runs away


class Estimate(NamedTuple):
    """A mean and its 95% interval. NaN stands for what is not known."""

    mean: float
    low: float = math.nan
    high: float = math.nan


def mean_interval(values: Iterable[float], exact: bool = False) -> Estimate:
    """Student's interval of the values that are known. `exact` says that nothing is random.

    Where most values agree, the few others are rare events, and the interval allows for more.
    """
    known = _known(values)
    if len(known) < 2:
        return Estimate(float(known[0]) if len(known) else math.nan)
    mean = float(known[0] if known.min() == known.max() else known.mean())
    if exact or np.ptp(known) <= _ROUNDING * abs(mean):
        return Estimate(mean, mean, mean)
    half = _student(len(known)) * float(known.std(ddof=1)) / math.sqrt(len(known))
    usual = float(np.median(known))
    offsets = np.where(abs(known - usual) > _ROUNDING, known - usual, 0.0)
    if (offsets == 0).sum() < max(len(known) / 2, 2):
        return Estimate(mean, mean - half, mean + half)
    below, above = (_shortfall(side.clip(0)) for side in (-offsets, offsets))
    return Estimate(mean, mean - max(half, below), mean + max(half, above))


def _known(values: Iterable[float]) -> Floats:
    return np.array([value for value in values if not math.isnan(value)], dtype=float)


def _student(count: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(count - 1, 1 - _TAIL))


def _shortfall(amounts: Floats) -> float:
    """How much higher their mean may be, as amounts above 0 may be more common than they seem."""
    seen = float((amounts > 0).mean())
    return seen and float(amounts.mean()) * (count_interval(seen, len(amounts)).high / seen - 1)


def amount_interval(values: Sequence[float], exact: bool = False) -> Estimate:
    """The same for an amount such as a wait, whose interval stops at zero."""
    mean, low, high = mean_interval(values, exact)
    return Estimate(mean, 0.0 if low < 0 and np.nanmin(values) >= 0 else low, high)


def wait_interval(values: Sequence[float], exact: bool = False) -> Estimate:
    """The same, widened by Willink's correction for skew: a few runs have very long queues."""
    mean, low, high = amount_interval(values, exact)
    deviations = _known(values) - mean
    count = len(deviations)
    if count < 3 or not high - mean > _ROUNDING:
        return Estimate(mean, low, high)
    spread, student = float(deviations.std(ddof=1)), _student(count)
    skew = ((deviations / spread) ** 3).sum() * count / ((count - 1) * (count - 2))
    bend, error = (
        max(abs(skew), 1e-6) / math.copysign(6 * math.sqrt(count), skew),
        spread / math.sqrt(count),
    )
    below, above = np.abs(
        (np.cbrt(1 + 6 * bend * (np.array([student, -student]) - bend)) - 1) / (2 * bend)
    ).tolist()
    above = max(above, student + _LEAST_SKEW * (2 * student**2 + 1) / (6 * math.sqrt(count)))
    below, above = (error * min(reach, _MOST_WIDENING * student) for reach in (below, above))
    return Estimate(mean, min(low, max(mean - below, 0.0)), max(high, mean + above))


def count_interval(share: float, trials: int) -> Estimate:
    """The Clopper-Pearson interval of a share of independent trials."""
    from scipy.special import betaincinv

    seen, unseen = share * trials, (1 - share) * trials
    low = float(betaincinv(seen, unseen + 1, _TAIL)) if seen > 0 else 0.0
    high = float(betaincinv(seen + 1, unseen, 1 - _TAIL)) if unseen > 0 else 1.0
    return Estimate(share, low, high)


def share_interval(shares: Sequence[float], trials: int, exact: bool = False) -> Estimate:
    """Student's interval within 0 and 1, widened to what `trials` cases in all can show.

    Student's allows for failures that come in clusters; the counts allow for rare ones.
    """
    mean, low, high = mean_interval(shares, exact)
    if math.isnan(low):
        return Estimate(mean)
    if trials and not exact:
        counted = count_interval(mean, trials)
        low, high = min(low, counted.low), max(high, counted.high)
    return Estimate(mean, max(low, 0.0), min(high, 1.0))


def summarise(replications: Sequence[Figures], exact: bool) -> dict[str, Estimate]:
    """Each figure's interval."""
    estimates = {}
    for name in replications[0].values:
        values = [figures.values[name] for figures in replications]
        if name.endswith(SHARE_ENDINGS):
            trials = sum(figures.trials.get(name, 0) for figures in replications)
            estimates[name] = share_interval(values, trials, exact)
        elif "wait_" in name:
            estimates[name] = wait_interval(values, exact)
        else:
            estimates[name] = amount_interval(values, exact)
    return estimates


def paired_differences(
    replications: Sequence[Figures], baseline: Sequence[Figures], exact: bool
) -> dict[str, Estimate]:
    """How far each figure lies above the baseline's, replication by replication."""
    pairs = list(zip(replications, baseline, strict=True))
    return {
        name: mean_interval((own.values[name] - base.values[name] for own, base in pairs), exact)
        for name in replications[0].values
        if name in baseline[0].values
    }


def count_difference(
    name: str, replications: Sequence[Figures], baseline: Sequence[Figures]
) -> tuple[float, float]:
    """How far below and above its mean a share's difference may lie, by the cases that differ."""
    pairs = list(zip(replications, baseline, strict=True))
    gaps = _known(own.values[name] - base.values[name] for own, base in pairs)
    trials = sum(min(each.trials.get(name, 0) for each in pair) for pair in pairs)
    if not trials or not len(gaps):
        return 0.0, 0.0
    more, fewer = (count_interval(float(side.clip(0).mean()), trials) for side in (gaps, -gaps))
    return (
        math.hypot(more.mean - more.low, fewer.high - fewer.mean),
        math.hypot(more.high - more.mean, fewer.mean - fewer.low),
    )


def at_least(estimate: Estimate, below: float, above: float) -> Estimate:
    """`estimate`, with an interval that reaches so far from the mean, if it has one."""
    mean, low, high = estimate
    if math.isnan(low):
        return estimate
    return Estimate(mean, min(low, mean - below), max(high, mean + above))


def is_clear(difference: Estimate, exact: bool) -> bool:
    """Whether a difference is more than chance or rounding."""
    low, high = (difference.mean, difference.mean) if exact else difference[1:]
    return low > _ROUNDING or high < -_ROUNDING


def flatten(estimates: Mapping[str, Estimate]) -> dict[str, float]:
    """The cells of a table's row: `NAME`, `NAME_low` and `NAME_high` for each figure."""
    return {
        f"{name}{suffix}": value
        for name, estimate in estimates.items()
        for suffix, value in zip(("", "_low", "_high"), estimate, strict=True)
    }

"""95% intervals over replications."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sim.world.run.outcome import Figures

SHARE_ENDINGS = ("_share", "_use", "_saturation", "_depth")  # of figures that lie within 0 and 1
_TAIL = 0.025
_MOST_WIDENING = 1.5  # a skew measured on few values is rough, and its correction runs away


class Estimate(NamedTuple):
    """A mean and its 95% interval. NaN stands for what is not known."""

    mean: float
    low: float = math.nan
    high: float = math.nan


def mean_interval(values: Iterable[float], exact: bool = False) -> Estimate:
    """Student's interval of the values that are known. `exact` says that nothing is random."""
    known = np.array([value for value in values if not math.isnan(value)], dtype=float)
    if len(known) < 2:
        return Estimate(float(known[0]) if len(known) else math.nan)
    mean = float(known[0] if known.min() == known.max() else known.mean())
    if exact or known.min() == known.max():
        return Estimate(mean, mean, mean)
    from scipy.special import stdtrit

    half = float(stdtrit(len(known) - 1, 1 - _TAIL) * known.std(ddof=1) / math.sqrt(len(known)))
    return Estimate(mean, mean - half, mean + half)


def amount_interval(values: Sequence[float], exact: bool = False) -> Estimate:
    """The same for an amount such as a wait, whose interval stops at zero."""
    mean, low, high = mean_interval(values, exact)
    return Estimate(mean, 0.0 if low < 0 and np.nanmin(values) >= 0 else low, high)


def wait_interval(values: Sequence[float], exact: bool = False) -> Estimate:
    """The same, widened by Willink's correction for skew: a few runs have very long queues."""
    mean, low, high = amount_interval(values, exact)
    deviations = np.array([value - mean for value in values if not math.isnan(value)])
    count = len(deviations)
    if count < 3 or not high - mean > 1e-9:
        return Estimate(mean, low, high)
    spread = deviations.std(ddof=1)
    skew = ((deviations / spread) ** 3).sum() * count / ((count - 1) * (count - 2))
    bend, error = skew / (6 * math.sqrt(count)), spread / math.sqrt(count)
    if abs(bend) < 1e-9:
        return Estimate(mean, low, high)
    student = (high - mean) / error
    reaches = np.abs(
        (np.cbrt(1 + 6 * bend * (np.array([student, -student]) - bend)) - 1) / (2 * bend)
    )
    below, above = (error * reaches.clip(student, _MOST_WIDENING * student)).tolist()
    return Estimate(mean, max(mean - below, 0.0), mean + above)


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
    return {
        name: mean_interval(
            (
                own.values[name] - base.values[name]
                for own, base in zip(replications, baseline, strict=True)
            ),
            exact,
        )
        for name in replications[0].values
        if name in baseline[0].values
    }


def is_clear(difference: Estimate, exact: bool) -> bool:
    """Whether a difference is more than chance or rounding."""
    low, high = (difference.mean, difference.mean) if exact else difference[1:]
    return low > 1e-9 or high < -1e-9


def flatten(estimates: Mapping[str, Estimate]) -> dict[str, float]:
    """The cells of a table's row: `NAME`, `NAME_low` and `NAME_high` for each figure."""
    return {
        f"{name}{suffix}": value
        for name, estimate in estimates.items()
        for suffix, value in zip(("", "_low", "_high"), estimate, strict=True)
    }

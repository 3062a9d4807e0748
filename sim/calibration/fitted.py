"""A fitted value, and the 95% interval of one that was estimated from blocks of a log."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from scenarios.arrays import Floats, Ints

_DIGITS = 4
_MOST_BLOCKS = 40
_FEWEST_DATES = 8


class Fitted(NamedTuple):
    """One setting, where it came from, and its interval if it was estimated."""

    value: Any
    origin: str
    interval: tuple[float, float] | None = None


def rounded(value: float) -> float:
    """A figure with the few digits that a log can support."""
    return float(f"{value:.{_DIGITS}g}")


def estimated(value: float, half_width: float, origin: str) -> Fitted:
    """A setting that cannot be negative; it has no interval if `half_width` is not finite."""
    interval = rounded(max(value - half_width, 0)), rounded(value + half_width)
    return Fitted(rounded(value), origin, interval if math.isfinite(half_width) else None)


def blocks_of(start_day: Floats | Ints) -> Ints:
    """For trips in order of time, their block's number.

    Trips of one day share its weather and a truck's luck, so whole dates stay together.
    """
    units = np.unique(np.floor(np.nan_to_num(start_day)), return_inverse=True)[1]
    if units.max() + 1 < _FEWEST_DATES:
        units = np.arange(len(start_day))
    count = units.max() + 1
    return units * min(count, _MOST_BLOCKS) // count


def jackknife_half_width(without_each_block: Floats) -> Floats:
    """Half the width of a 95% interval, from the estimates that each leave one block out."""
    count = len(without_each_block)
    if count < 3:
        return np.full(without_each_block.shape[1:], np.inf)
    return stdtrit(count - 1, 0.975) * np.sqrt((count - 1) * without_each_block.var(axis=0))


def ratio_by_block(above: Floats, below: Floats, blocks: Ints) -> tuple[float, float]:
    """The ratio of two sums, and half the width of its interval."""
    sums_above, sums_below = np.bincount(blocks, above), np.bincount(blocks, below)
    ratio = float(above.sum() / below.sum())
    if len(sums_below) < 3:
        return ratio, math.inf
    others = (above.sum() - sums_above) / (below.sum() - sums_below)
    return ratio, float(jackknife_half_width(others))


def variation(errors: Floats, blocks: Ints, fitted_count: int, origin: str) -> Fitted:
    """A coefficient of variation, from relative errors about a fit of `fitted_count` values."""
    freedom = max(1 - fitted_count / len(errors), 1 / len(errors))
    variance, half_width = ratio_by_block(errors**2, np.full(len(errors), freedom), blocks)
    value = min(math.sqrt(variance), 3.0)
    if not variance or not math.isfinite(half_width):
        return Fitted(rounded(value), origin)
    # A variance's errors are skewed, and far less so on a log scale.
    spread = math.exp(min(half_width / variance / 2, 10))
    return Fitted(rounded(value), origin, (rounded(value / spread), rounded(value * spread)))

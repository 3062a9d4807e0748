"""Fitting a station's other customers: how many, when, how unevenly, and how empty."""

import datetime
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, fdtrc

from scenarios.arrays import Floats, Ints
from scenarios.clock import DAY_MIN
from scenarios.sites import ArrivalLog
from scenarios.tables.coverage import gap_days
from scenarios.wording import counted
from sim.calibration.fitted import Fitted, blocks_of, estimated, ratio_by_block, rounded
from sim.calibration.prediction import is_given

_CHANCE = 0.05  # a pattern that an even flow shows more often than this is not taken for real
_ARRIVALS_FOR_HOURS = 240  # with fewer, hours are pooled in threes
_DAYS_FOR_WEEKDAYS = 2  # of each weekday
_DAYS_FOR_VARIATION = 7
_CLEAR_SIGMAS = 3
_PART_DAY_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class ArrivalFit:
    values: dict[str, Fitted]  # by key under `traffic`
    notes: list[str]
    first_date: datetime.date
    counts: Ints  # arrivals on each day from `first_date` on
    is_used: NDArray[np.bool_]  # by day: neither a gap nor a part of a day
    expected: Floats  # by day, as fitted
    logged_by_hour: Floats  # arrivals an hour on a used day
    fitted_by_hour: Floats

    @property
    def per_day(self) -> float:
        return self.values["arrivals_per_hour"].value * 24


def fit_arrivals(log: ArrivalLog, start_date: datetime.date) -> ArrivalFit:
    """The random traffic that is most like a log. An undated log starts on `start_date`."""
    day, minute = np.divmod(log.arrive_min, DAY_MIN)
    day, hour = day.astype(int), (minute // 60).astype(int)
    counts, first_date = np.bincount(day), log.first_date or start_date
    is_gap = gap_days(log) | (np.arange(len(counts)) < day[0])
    is_used = ~is_gap & ~_part_days(day, minute, len(counts))
    used_days, on_used_day = np.flatnonzero(is_used), is_used[day]
    weekday = (first_date.weekday() + np.arange(len(counts))) % 7
    by_weekday = _weekday_means(counts[is_used], weekday[is_used])
    mean = counts[is_used].mean() if by_weekday is None else by_weekday.mean()
    expected = np.full(len(counts), mean) if by_weekday is None else by_weekday[weekday]
    logged_by_hour = np.bincount(hour[on_used_day], minlength=24)
    usual_hours = _hour_weights(logged_by_hour)
    own_hours = _hours_by_weekday(hour[on_used_day], weekday[day][on_used_day])
    by_hour = np.tile(usual_hours, (7, 1)) if own_hours is None else own_hours

    origin = f"{counted(int(on_used_day.sum()), 'arrival')} on {counted(len(used_days), 'day')}"
    # Busy spells last longer than a day, so long logs are judged week by week.
    blocks = blocks_of(used_days // 7 if len(used_days) >= 56 else used_days)
    half_share = ratio_by_block(counts[is_used], expected[is_used], blocks)[1]
    values = {"arrivals_per_hour": estimated(mean / 24, half_share * mean / 24, origin)}
    values["by_hour"] = Fitted([rounded(each) for each in usual_hours], origin)
    if own_hours is not None:
        values["hours_by_weekday"] = Fitted(own_hours.round(2).tolist(), origin)
    shares = _shares_of_day(by_hour, weekday[day], minute)
    gap_cv = _gap_cv(shares[on_used_day], day[on_used_day], counts)
    values["gap_cv"] = Fitted(gap_cv, origin)
    weights = np.ones(7) if by_weekday is None else by_weekday / mean
    values["by_weekday"] = Fitted([rounded(each) for each in weights], origin)
    if len(used_days) >= _DAYS_FOR_VARIATION:
        fitted_count = 1 if by_weekday is None else 7
        day_cv = _day_cv(counts[is_used], expected[is_used], fitted_count, gap_cv)
        values["day_cv"] = Fitted(rounded(day_cv), origin)
    values |= dict(_customers(log))
    return ArrivalFit(
        values=values,
        notes=list(_notes(log, is_gap[day[0] :], ~is_gap & ~is_used, len(used_days), gap_cv)),
        first_date=first_date,
        counts=counts,
        is_used=is_used,
        expected=expected,
        logged_by_hour=logged_by_hour / len(used_days),
        fitted_by_hour=expected[is_used] @ by_hour[weekday[is_used]] / 24 / len(used_days),
    )


def _part_days(day: Ints, minute: Floats, day_count: int) -> NDArray[np.bool_]:
    """The first day if the log began well into it, and the last if it ended early."""
    is_part = np.zeros(day_count, dtype=bool)
    inner_min = minute[(day > day[0]) & (day < day[-1])]
    if len(inner_min):
        per_day = len(inner_min) / (day[-1] - day[0] - 1)
        for edge, missed in ((0, inner_min < minute[0]), (-1, inner_min > minute[-1])):
            by_chance = math.exp(-missed.mean() * per_day) > _CHANCE / 10
            is_part[day[edge]] = missed.mean() > _PART_DAY_SHARE and not by_chance
    return is_part


def _weekday_means(counts: Ints, weekday: Ints) -> Floats | None:
    """Arrivals on each weekday, if they differ by more than days differ anyway."""
    days = np.bincount(weekday, minlength=7)
    if days.min() < _DAYS_FOR_WEEKDAYS:
        return None
    means = np.bincount(weekday, counts, minlength=7) / days
    between = (days * (means - counts.mean()) ** 2).sum() / 6
    within = max(((counts - means[weekday]) ** 2).sum() / (len(counts) - 7), 1e-12)
    return means if fdtrc(6, len(counts) - 7, between / within) < _CHANCE else None


def _hours_by_weekday(hour: Ints, weekday: Ints) -> Floats | None:
    """Each weekday's 24 weights, if there are enough arrivals to show that the days differ."""
    counts = np.bincount(weekday * 24 + hour, minlength=7 * 24).reshape(7, 24)
    seen = counts[np.ix_(counts.any(axis=1), counts.any(axis=0))]
    if seen.sum(axis=1).mean() < _ARRIVALS_FOR_HOURS or min(seen.shape) < 2:
        return None
    alike = np.outer(seen.sum(axis=1), seen.sum(axis=0)) / seen.sum()
    freedom = (seen.shape[0] - 1) * (seen.shape[1] - 1)
    if chdtrc(freedom, ((seen - alike) ** 2 / alike).sum()) >= _CHANCE:
        return None
    is_enough = counts.sum(axis=1, keepdims=True) >= _ARRIVALS_FOR_HOURS / 2
    own = np.where(is_enough, counts, counts.sum(axis=0))
    return own / own.mean(axis=1, keepdims=True)


def _shares_of_day(by_hour: Floats, weekday: Ints, minute: Floats) -> Floats:
    """For each arrival, the share of its day's traffic that is expected before it."""
    hour, part = np.divmod(minute / 60, 1)
    cell = weekday, hour.astype(int)
    return (by_hour.cumsum(axis=1)[cell] - (1 - part) * by_hour[cell]) / 24


def _gap_cv(shares: Floats, day: Ints, counts: Ints) -> float:
    """How gaps vary once hours and days are evened out; 1 unless that is clearly not Poisson."""
    is_within_day = np.diff(day) == 0
    count = counts[day[1:]][is_within_day]
    if len(count) < _ARRIVALS_FOR_HOURS:
        return 1.0
    gaps = np.diff(shares)[is_within_day] * (count + 1)
    # Between n points thrown at random on a day, these gaps have a variance of n / (n + 2).
    cv = math.sqrt(gaps.var() / (count / (count + 2)).mean()) / gaps.mean()
    is_poisson = abs(cv - 1) * math.sqrt(len(gaps)) < _CLEAR_SIGMAS
    return 1.0 if is_poisson else rounded(min(max(cv, 0.1), 3))


def _hour_weights(counts: Ints) -> Floats:
    """24 weights of mean 1."""
    pooled = 1 if counts.sum() >= _ARRIVALS_FOR_HOURS else 3
    sums = counts.reshape(-1, pooled).sum(axis=1)
    is_even = chdtrc(len(sums) - 1, ((sums - sums.mean()) ** 2).sum() / sums.mean()) >= _CHANCE
    return np.ones(24) if is_even else np.repeat(sums / sums.mean(), pooled)


def _day_cv(counts: Ints, expected: Floats, fitted_count: int, gap_cv: float) -> float:
    """A day's variance is gap_cv² × its mean, by chance alone, plus (day_cv × its mean)²."""
    squares = ((counts - expected) ** 2).sum() * len(counts) / (len(counts) - fitted_count)
    return min(math.sqrt(max(squares - gap_cv**2 * expected.sum(), 0) / (expected**2).sum()), 3.0)


def _customers(log: ArrivalLog) -> Iterator[tuple[str, Fitted]]:
    if is_given(log.soc):
        socs = log.soc[np.isfinite(log.soc)]
        origin, mean = f"the charge of {counted(len(socs), 'arrival')}", float(socs.mean())
        # An even spread of this half-width has the logged variance.
        spread = min(math.sqrt(3) * float(socs.std()), mean, 1 - mean)
        yield "arrival_soc", Fitted(rounded(mean), origin)
        yield "arrival_soc_spread", Fitted(rounded(spread), origin)
    if is_given(log.patience_min):
        median_min = rounded(np.nanmedian(log.patience_min))
        yield "patience_min", Fitted(median_min, "the log's median")


def _notes(
    log: ArrivalLog,
    is_gap: NDArray[np.bool_],
    is_part: NDArray[np.bool_],
    used_count: int,
    gap_cv: float,
) -> Iterator[str]:
    if is_gap.any():
        yield f"Left out as gaps, not taken for quiet days: {counted(int(is_gap.sum()), 'day')}."
    if is_part.any():
        yield f"Left out as logged only in part: {counted(int(is_part.sum()), 'day')} at its ends."
    if used_count < _DAYS_FOR_VARIATION:
        yield (
            f"{counted(used_count, 'day')} cannot show how days differ, so busy days may be "
            "worse than fitted."
        )
    if gap_cv < 1:
        yield (
            f"Arrivals are more regular than at random (gap_cv {gap_cv:.2f}), as they are in a log "
            "of starts behind a queue. Set gap_cv = 1 to size for customers who come at random."
        )
    if not is_given(log.soc):
        yield "The log gives no charge on arrival, so the scenario's stays."

"""A station's other customers, drawn or replayed from a log."""

import math
from collections.abc import Iterator

import numpy as np

from scenarios.arrays import Floats
from scenarios.clock import DAY_MIN
from scenarios.settings.stations import StationTraffic
from scenarios.sites import ArrivalLog
from sim.world.run.context import Context
from sim.world.run.days import midnight_min
from sim.world.stations.site import SiteArrival

_COPY_SPREAD_MIN = 60  # copies of a logged arrival come within the same hour on the clock
_HOURS = np.arange(25.0)


def other_customers(context: Context, station: str, end_min: float) -> Iterator[SiteArrival]:
    """A station's customers in order, as far as they come before `end_min`."""
    traffic, log = (
        context.scenario.refill_site(station).traffic,
        context.scenario.tables.arrivals.get(station),
    )
    if log is None and not traffic.arrivals_per_hour:
        return
    drawn = _DrawnArrivals(context, station, traffic)
    usual_patience_min = math.inf if traffic.patience_min is None else traffic.patience_min
    is_tallied = station not in context.job.quiet_stations
    for day in range(1, math.ceil(end_min / DAY_MIN) + 1):
        if log is None:
            times_min = drawn.times_min(day)
            socs = _usual_socs(context, station, traffic, day, len(times_min))
            patiences_min = np.full(len(socs), usual_patience_min)
        else:
            times_min, socs, patiences_min = _replay(context, station, log, day)
            usual_socs = _usual_socs(context, station, traffic, day, len(socs))
            socs = np.where(np.isnan(socs), usual_socs, socs)
            patiences_min = np.where(np.isnan(patiences_min), usual_patience_min, patiences_min)
        counted = is_tallied and context.days.counts(day)
        columns = times_min[times_min < end_min], socs, patiences_min
        for time_min, soc, patience_min in zip(*(each.tolist() for each in columns), strict=False):
            yield SiteArrival(time_min, soc, counted, patience_min=patience_min)


def _usual_socs(
    context: Context, station: str, traffic: StationTraffic, day: int, count: int
) -> Floats:
    if not traffic.arrival_soc_spread:
        return np.full(count, traffic.arrival_soc)
    spreads = context.streams.generator("arrival charge", station, day).uniform(-1, 1, count)
    return (traffic.arrival_soc + traffic.arrival_soc_spread * spreads).clip(0, 1)


class _DrawnArrivals:
    """A process of rate 1, stretched over the hours, so that variants share their gaps."""

    def __init__(self, context: Context, station: str, traffic: StationTraffic) -> None:
        self._context = context
        self._station = station
        self._gap_cv = traffic.gap_cv
        hours = traffic.hours_by_weekday or [traffic.by_hour or (1.0,) * 24] * 7
        self._share_by_hour = [np.append(0, day.cumsum()) / day.sum() for day in np.array(hours)]
        by_weekday = np.array(traffic.by_weekday or [1.0] * 7)
        usual = traffic.arrivals_per_hour * traffic.scale * 24
        self._by_weekday = (usual * (by_weekday / by_weekday.mean())).tolist()
        self._factors = context.streams.lognormal("day's arrivals", [station], traffic.day_cv)

    def times_min(self, day: int) -> Floats:
        weekday = self._context.days.date(day).weekday()
        expected = self._by_weekday[weekday] * self._factors.on(day)[0]
        generator = self._context.streams.generator("arrivals", self._station, day)
        shape = self._gap_cv**-2  # at 1, gamma gaps are exponential
        marks = generator.gamma(shape, 1 / shape, int(expected) + 1).cumsum()
        if shape != 1:
            # Midnight falls at random within a gap, and more often within a long one.
            marks += generator.random() * generator.gamma(shape + 1, 1 / shape) - marks[0]
        while marks[-1] < expected:
            gaps = generator.gamma(shape, 1 / shape, int(3 * math.sqrt(expected)) + 1)
            marks = np.append(marks, marks[-1] + gaps.cumsum())
        hours = np.interp(marks[marks < expected], self._share_by_hour[weekday] * expected, _HOURS)
        return midnight_min(day) + hours * 60


def _replay(
    context: Context, station: str, log: ArrivalLog, day: int
) -> tuple[Floats, Floats, Floats]:
    """The log's rows of `day`, thinned or copied at random to match `traffic.scale`."""
    start_date = context.scenario.start_date
    shift_min = ((log.first_date or start_date) - start_date).days * DAY_MIN
    begin_min = midnight_min(day) - shift_min
    rows = np.arange(*np.searchsorted(log.arrive_min, [begin_min, begin_min + DAY_MIN]))
    times_min = log.arrive_min[rows] + shift_min
    if (scale := context.scenario.refill_site(station).traffic.scale) != 1:
        generator = context.streams.generator("arrivals", station, day)
        copies = (scale + generator.random(len(rows))).astype(int)
        rows, times_min = rows.repeat(copies), times_min.repeat(copies)
        is_copy = np.diff(rows, prepend=-1) == 0
        hours = times_min[is_copy] // _COPY_SPREAD_MIN + generator.random(is_copy.sum())
        times_min[is_copy] = hours * _COPY_SPREAD_MIN
        order = np.argsort(times_min, kind="stable")
        rows, times_min = rows[order], times_min[order]
    return times_min, log.soc[rows], log.patience_min[rows]

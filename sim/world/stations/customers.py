"""A station's other customers, drawn or replayed from a log."""

import math

import numpy as np

from scenarios.arrays import Floats
from scenarios.clock import DAY_MIN
from scenarios.sites import ArrivalLog
from sim.world.run.context import Context, Process
from sim.world.run.days import midnight_min
from sim.world.stations.station import Arrival, Station

_COPY_SPREAD_MIN = 60  # copies of a logged arrival come within the same hour on the clock


def other_customers(context: Context, station: Station, day: int, end_min: float) -> Process:
    """Send the station its customers of `day`, as far as they come before `end_min`."""
    traffic = station.settings.traffic
    if log := context.scenario.tables.arrivals.get(station.id):
        times_min, socs, patiences_min = _replay(context, station, log, day)
    else:
        times_min = _draw_times(context, station, day)
        socs = patiences_min = np.full(len(times_min), np.nan)
    usual_socs = np.full(len(socs), traffic.arrival_soc)
    if traffic.arrival_soc_spread:
        spreads = context.streams.generator("arrival charge", station.id, day).uniform(
            -1, 1, len(socs)
        )
        usual_socs = np.clip(usual_socs + traffic.arrival_soc_spread * spreads, 0, 1)
    usual_patience_min = math.inf if traffic.patience_min is None else traffic.patience_min
    env, counted = context.env, context.days.counts(day)
    for time_min, soc, patience_min in zip(
        times_min[times_min < end_min].tolist(),
        np.where(np.isnan(socs), usual_socs, socs).tolist(),
        np.where(np.isnan(patiences_min), usual_patience_min, patiences_min).tolist(),
        strict=False,
    ):
        yield context.until(time_min)
        station.arrive(Arrival(env.now, soc, counted), patience_min)


def has_customers(context: Context, station: Station) -> bool:
    logged = station.id in context.scenario.tables.arrivals
    return logged or station.settings.traffic.arrivals_per_hour > 0


def _draw_times(context: Context, station: Station, day: int) -> Floats:
    """A Poisson process of rate 1, stretched over the hours, so variants share their gaps."""
    traffic = station.settings.traffic
    weights = np.array(traffic.by_hour or [1.0] * 24)
    expected = traffic.arrivals_per_hour * traffic.scale * 24
    expected_by_hour = np.append(0, weights.cumsum()) / weights.sum() * expected
    generator = context.streams.generator("arrivals", station.id, day)
    marks = generator.standard_exponential(int(expected) + 1).cumsum()
    while marks[-1] < expected:
        gaps = generator.standard_exponential(int(3 * math.sqrt(expected)) + 1)
        marks = np.append(marks, marks[-1] + gaps.cumsum())
    hours = np.interp(marks[marks < expected], expected_by_hour, np.arange(25))
    return midnight_min(day) + hours * 60


def _replay(
    context: Context, station: Station, log: ArrivalLog, day: int
) -> tuple[Floats, Floats, Floats]:
    """The log's rows of `day`, thinned or copied at random to match `traffic.scale`."""
    start_date = context.scenario.start_date
    shift_min = ((log.first_date or start_date) - start_date).days * DAY_MIN
    begin_min = midnight_min(day) - shift_min
    rows = np.arange(*np.searchsorted(log.arrive_min, [begin_min, begin_min + DAY_MIN]))
    times_min = log.arrive_min[rows] + shift_min
    if (scale := station.settings.traffic.scale) != 1:
        generator = context.streams.generator("arrivals", station.id, day)
        copies = (scale + generator.random(len(rows))).astype(int)
        rows, times_min = rows.repeat(copies), times_min.repeat(copies)
        is_copy = np.diff(rows, prepend=-1) == 0
        hours = times_min[is_copy] // _COPY_SPREAD_MIN + generator.random(is_copy.sum())
        times_min[is_copy] = hours * _COPY_SPREAD_MIN
        order = np.argsort(times_min, kind="stable")
        rows, times_min = rows[order], times_min[order]
    return times_min, log.soc[rows], log.patience_min[rows]

"""When a station or a charger serves nobody: outside its opening hours, and during outages."""

import itertools
from functools import partial

from scenarios.clock import DAY_MIN
from scenarios.hours import ALWAYS_OPEN
from sim.world.run.context import TOLERANCE_MIN, Context, Process
from sim.world.run.days import day_at, midnight_min
from sim.world.stations.site import RefillSite


def keep_hours(context: Context, station: RefillSite) -> Process:
    """Open and close the station. A swap may start at the very minute of closing."""
    periods = context.scenario.opening_periods(station.site)
    if periods == ALWAYS_OPEN or station.settings.closed:
        return
    reopenings = [*(opens for opens, _ in periods[1:]), periods[0][0] + DAY_MIN]
    breaks = [(closes, opens) for (_, closes), opens in zip(periods, reopenings, strict=True)]
    for day, (closes, opens) in ((day, each) for day in itertools.count(-1) for each in breaks):
        closes_min = midnight_min(day) + closes + TOLERANCE_MIN
        opens_min = midnight_min(day) + opens
        if opens_min <= 0:
            continue
        if closes_min > 2 * TOLERANCE_MIN:
            yield context.until(closes_min)
        station.opens_min = opens_min
        station.note_closure()
        yield context.until(opens_min)
        station.opens_min = None
        station.note_closure()


def schedule_outages(context: Context, station: RefillSite, day: int) -> None:
    """Set up the outages that start on `day`."""
    settings = station.settings
    outages = [
        (outage.start, outage.duration_min, "scheduled")
        for outage in settings.outages
        if outage.station in (None, station.id) and outage.day in (None, day)
    ]
    if settings.failures_per_day:
        generator = context.streams.generator("failures", station.id, day)
        gap_min, start = DAY_MIN / settings.failures_per_day, 0.0
        while (start := start + generator.exponential(gap_min)) < DAY_MIN:
            outages.append((start, generator.exponential(settings.repair_min), "failure"))
    for start, duration_min, cause in outages:
        start_min = midnight_min(day) + start
        context.call_at(
            start_min, partial(_fail, context, station, start_min + duration_min, cause)
        )


def _fail(context: Context, station: RefillSite, end_min: float, cause: str) -> None:
    now = context.env.now
    context.note(day_at(now), "", now, station.id, "outage", f"{cause}, {end_min - now:.0f} min")
    station.repaired_min = max(station.repaired_min or 0.0, end_min)
    station.note_closure()
    # The second call comes after any outage that starts in the same instant.
    context.call_at(end_min, partial(context.call_at, end_min, partial(_repair, station, end_min)))


def _repair(station: RefillSite, end_min: float) -> None:
    if station.repaired_min == end_min:  # else an overlapping outage lasts longer
        station.repaired_min = None
        station.note_closure()

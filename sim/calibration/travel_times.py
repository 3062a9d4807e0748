"""Fitting how much longer than planned trips take, and how much that varies."""

import numpy as np

from scenarios.conditions import expected_slowdown
from scenarios.settings import Settings
from scenarios.trip_log import TripLog
from scenarios.wording import counted
from sim.calibration.fitted import Fitted, blocks_of, estimated, ratio_by_block, variation

_FEWEST_TRIPS = 5
_WILDEST_RATIO = 5  # beyond this many times the usual, a trip held a long stop or a slip
_OTHER_SPEED_SHARE = 0.15


def fit_travel_times(settings: Settings, trips: TripLog) -> tuple[dict[str, Fitted], list[str]]:
    """Values by dotted key, and notes. `planned_min` is taken as the time on a free road."""
    timed = trips.take(trips.planned_min > 0)
    if len(timed) < _FEWEST_TRIPS:
        return {}, []
    ratios = timed.minutes / timed.planned_min
    is_usual = np.abs(np.log(ratios / np.median(ratios))) <= np.log(_WILDEST_RATIO)
    timed, ratios = timed.take(is_usual), ratios[is_usual]
    blocks = blocks_of(timed.start_day)
    ratio, half_width = ratio_by_block(timed.minutes, timed.planned_min, blocks)
    by_hour = expected_slowdown(settings) / settings.traffic.slowdown  # which stays as it is
    origin = f"actual against planned minutes on {counted(len(timed), 'trip')}"
    values = {
        "traffic.slowdown": estimated(ratio / by_hour, half_width / by_hour, origin),
        "uncertainty.travel_cv": variation(ratios / ratio - 1, blocks, 1, origin),
    }
    notes = []
    if wild := int((~is_usual).sum()):
        notes.append(
            f"Travel times leave out {counted(wild, 'trip')} with over {_WILDEST_RATIO} times, or "
            f"under 1/{_WILDEST_RATIO} of, the usual ratio of actual to planned minutes."
        )
    planned_kmh, own_kmh = timed.km.sum() / timed.planned_min.sum() * 60, settings.roads.speed_kmh
    if own_kmh and abs(planned_kmh / own_kmh - 1) > _OTHER_SPEED_SHARE:
        notes.append(
            f"The log was planned at {planned_kmh:.0f} km/h, but roads.speed_kmh is {own_kmh:g}. "
            f"Set it to {planned_kmh:.0f} for trucks to drive as slowly or as fast as logged."
        )
    return values, notes

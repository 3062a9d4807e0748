"""What a logged trip would use in the simulated world, by the formulas that the world calls."""

from dataclasses import replace

import numpy as np

from scenarios.arrays import Floats
from scenarios.conditions import expected_slowdown, weather_effect
from scenarios.energy import height_kwh, moving_kwh
from scenarios.settings import Settings
from scenarios.trip_log import TripLog


def is_given(column: Floats) -> bool:
    """Whether the log has a column for most of its trips."""
    return bool(len(column) and np.isfinite(column).mean() >= 0.5)


def with_blanks_filled(trips: TripLog) -> TripLog:
    """The log with its usual value in each blank cell, less the columns that are mostly blank."""

    def filled(column: Floats, size: Floats | float = 1.0) -> Floats:
        if not is_given(column):
            return np.full(len(column), np.nan)
        return np.where(np.isnan(column), np.nanmedian(column / size) * size, column)

    climb_m, descent_m = filled(trips.climb_m, trips.km), filled(trips.descent_m, trips.km)
    return replace(
        trips,
        load_kg=filled(trips.load_kg),
        temperature_c=filled(trips.temperature_c),
        # With only one of the two, a trip is taken to end as high as it began.
        climb_m=climb_m if is_given(climb_m) else descent_m,
        descent_m=descent_m if is_given(descent_m) else climb_m,
    )


def trip_kwh(settings: Settings, trips: TripLog) -> Floats:
    """Each trip's energy with no luck, for the truck of `settings`. Blanks must be filled."""
    vehicle, km = settings.vehicle, trips.km
    load_kg = np.nan_to_num(trips.load_kg)
    has_heights = is_given(trips.climb_m)
    # In the world, drag follows the free road's speed, and delays cost auxiliary power only.
    free_min = np.where(
        trips.planned_min > 0, trips.planned_min, trips.minutes / expected_slowdown(settings)
    )
    drag_km3_h2 = (km / free_min * 60) ** 2 * km
    temperature_c = np.nan_to_num(trips.temperature_c, nan=settings.weather.mild_c)
    cold_factor, auxiliary_kw = weather_effect(settings, temperature_c)
    level_kwh = moving_kwh(vehicle, load_kg, km, drag_km3_h2, km, has_heights)
    kwh = cold_factor * (level_kwh + auxiliary_kw * trips.minutes / 60)
    if has_heights and vehicle.flat_kwh_per_km is None:
        return kwh + height_kwh(vehicle, load_kg, trips.climb_m, trips.descent_m)
    return kwh

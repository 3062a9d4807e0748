"""The terms of consumption that a trip log can set, and what each adds to its trips."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from scenarios.arrays import Floats
from scenarios.energy import hill_factors
from scenarios.settings import Settings
from scenarios.settings.presets import PRESETS
from scenarios.trip_log import TripLog
from sim.calibration.prediction import is_given, trip_kwh

ROLLING, BASE, DRAG = "rolling_coefficient", "base_kwh_per_km", "drag_coefficient"
AUXILIARY, HEATING, COOLING = "auxiliary_kw", "heating_kw_per_c", "cooling_kw_per_c"
CLIMB, DESCENT = "climb_factor", "descent_factor"


class Term(NamedTuple):
    name: str  # in sentences
    bound: float
    judged_at_c: float = 0  # a weather term must be known well for a day this far from mild


# By key under `vehicle`. The bounds are well beyond any road vehicle.
TERMS = {
    ROLLING: Term("rolling and stop-and-go", 0.1),
    BASE: Term("the loss for each km", 10),
    AUXILIARY: Term("auxiliary power", 100),
    HEATING: Term("heating", 5, judged_at_c=20),
    CLIMB: Term("climbing", 3),
    DESCENT: Term("descending", 3),
    COOLING: Term("cooling", 5, judged_at_c=10),
    DRAG: Term("air drag", 3),
}


def candidates(trips: TripLog) -> list[str]:
    """The terms that the log has columns for. The later ones are the first to be given up."""
    has_weather, has_heights = is_given(trips.temperature_c), is_given(trips.climb_m)
    keys = [
        *(BASE, AUXILIARY),
        *[HEATING] * has_weather,
        *[CLIMB, DESCENT] * has_heights,
        *[COOLING] * has_weather,
        DRAG,
    ]
    return [ROLLING, *keys[1:], BASE] if is_given(trips.load_kg) else keys


def held_value(settings: Settings, key: str) -> float | None:
    """What a term keeps if it cannot be fitted: the user's or the preset's, not the paper's."""
    vehicle = settings.vehicle
    if key in (CLIMB, DESCENT):
        return hill_factors(vehicle)[key == DESCENT]
    of_preset = PRESETS[vehicle.preset].vehicle if vehicle.preset else {}
    if key in vehicle.model_fields_set or key in of_preset or key == HEATING:
        return getattr(vehicle, key)
    return 0.0


def kwh_with(settings: Settings, terms: Mapping[str, float | None], trips: TripLog) -> Floats:
    """Each trip's energy if the truck had just these terms."""
    nothing: dict[str, Any] = dict.fromkeys([*TERMS, "stop_go_ms2", "climb_m_per_km"], 0.0)
    nothing |= {"kwh_per_km": None, "range_km": None}
    vehicle = settings.vehicle.model_copy(update=nothing | dict(terms))
    return trip_kwh(settings.model_copy(update={"vehicle": vehicle}), trips)


def features(settings: Settings, keys: list[str], is_heated: bool, trips: TripLog) -> Floats:
    """A column for each term at 1. Unless `is_heated`, the share for cold acts on them."""
    cold = {} if is_heated else {HEATING: None}
    return np.column_stack([kwh_with(settings, {**cold, key: 1.0}, trips) for key in keys])

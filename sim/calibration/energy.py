"""Fitting one vehicle type's consumption: as many physical terms as its trips can tell apart."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from scenarios.arrays import Floats, Ints
from scenarios.settings import Settings
from scenarios.trip_log import TripLog
from scenarios.wording import counted
from sim.calibration import terms
from sim.calibration.fitted import Fitted, blocks_of, estimated, ratio_by_block, rounded
from sim.calibration.prediction import is_given
from sim.calibration.regression import Regression, regress
from sim.calibration.terms import BASE, CLIMB, COOLING, DESCENT, HEATING, ROLLING, TERMS

_TRIPS_A_TERM = 6
_VAGUEST_SHARE = 0.15  # a term's standard error may be this share of the trips' energy
_MOST_HELD_SHARE = 0.8
_ENTANGLED = 0.9  # a correlation of estimates from which two terms are named as a pair
_CONFOUNDED = 0.7  # and that from which one is taken for the cause of the other's vagueness
_WEATHER_SPAN_C = 8
_FLAT = "kwh_per_km"


@dataclass(frozen=True, eq=False)
class EnergyFit:
    values: dict[str, Fitted]  # by key under `vehicle`
    regression: Regression
    notes: list[str]

    @property
    def is_constant(self) -> bool:
        return _FLAT in self.values


def fit_energy(settings: Settings, trips: TripLog, map_has_heights: bool = False) -> EnergyFit:
    """The physical fit, unless it predicts left-out trips no better than one kWh/km does.

    The trips are in order of time, with their blanks filled.
    """
    blocks = blocks_of(trips.start_day)
    constant = _fit_constant(settings, trips, blocks)
    if len(trips) < 2 * _TRIPS_A_TERM:
        constant.notes.append(f"{counted(len(trips), 'trip')} can give only one kWh/km for all.")
        return constant
    physical = _fit_physical(settings, trips, blocks, map_has_heights)
    if _predicts_better(physical.regression, constant.regression, trips, blocks):
        return physical
    constant.notes.append(
        "The physical terms predict left-out trips no better than one kWh/km for all, so that is "
        "used: speed, load and hills change nothing."
    )
    return constant


def _predicts_better(fit: Regression, other: Regression, trips: TripLog, blocks: Ints) -> bool:
    """Whether the gain on left-out blocks is more than about one standard error."""
    gain_kwh = np.abs(other.unseen_kwh - trips.kwh) - np.abs(fit.unseen_kwh - trips.kwh)
    gain, half_width = ratio_by_block(
        gain_kwh / trips.km * (fit.kept | other.kept), np.ones(len(trips)), blocks
    )
    return gain > half_width / 2


def _fit_constant(settings: Settings, trips: TripLog, blocks: Ints) -> EnergyFit:
    # A log that saw cold and mild days has its weather in the constant. Any other keeps the rule.
    has_weather = is_given(trips.temperature_c) and np.ptp(trips.temperature_c) > _WEATHER_SPAN_C
    held = {
        key: 0.0 if has_weather else terms.held_value(settings, key) for key in (HEATING, COOLING)
    }
    per_km = terms.features(settings, [BASE], held[HEATING] is not None, trips)
    held_kwh = terms.kwh_with(settings, held, trips)
    fit = regress(per_km, held_kwh, trips, blocks, np.array([np.inf]), np.eye(1))
    # Long trips weigh more, so that the total comes out right.
    rate, half_width = ratio_by_block(
        (trips.kwh - held_kwh) * fit.kept, per_km[:, 0] * fit.kept, blocks
    )
    values = {_FLAT: estimated(max(rate, 0), half_width, _origin(trips))}
    included = [terms.AUXILIARY, *(held if has_weather else ())]
    values |= {key: Fitted(0.0, f"part of {_FLAT}") for key in included}
    return EnergyFit(values, fit, [])


def _fit_physical(
    settings: Settings, trips: TripLog, blocks: Ints, map_has_heights: bool
) -> EnergyFit:
    wanted = terms.candidates(trips)
    keys = wanted[: len(trips) // _TRIPS_A_TERM]
    while True:
        if CLIMB not in keys or DESCENT not in keys:
            keys = [key for key in keys if key not in (CLIMB, DESCENT)]
        held = _held(settings, [key for key in wanted if key not in keys], trips)
        weather = {HEATING: 0.0 if HEATING in keys else settings.vehicle.heating_kw_per_c}
        columns = terms.features(settings, keys, (weather | held)[HEATING] is not None, trips)
        held_kwh = terms.kwh_with(settings, weather | held, trips)
        bounds = np.array([TERMS[key].bound for key in keys])
        basis = np.eye(len(keys))
        if CLIMB in keys:  # a climb takes at least what the descent gives back
            basis[keys.index(CLIMB), keys.index(DESCENT)] = 1
        fit = regress(columns, held_kwh, trips, blocks, bounds, basis)
        if (vague := _to_give_up(keys, fit, columns, trips)) is None:
            break
        keys.remove(vague)
    values = {
        key: estimated(value, half_width, _origin(trips))
        for key, value, half_width in zip(keys, fit.values, fit.half_widths, strict=True)
    }
    for key, value in held.items():
        if value is not None:
            values[key] = Fitted(rounded(value), "held: the log cannot tell it from the rest")
    values |= dict(_implied(settings, trips, map_has_heights))
    return EnergyFit(values, fit, list(_notes(keys, held, fit, trips)))


def _origin(trips: TripLog) -> str:
    return f"fitted to {counted(len(trips), 'trip')}"


def _held(settings: Settings, keys: list[str], trips: TripLog) -> dict[str, float | None]:
    held = {key: terms.held_value(settings, key) for key in keys}
    if terms.kwh_with(settings, held, trips).sum() <= _MOST_HELD_SHARE * trips.kwh.sum():
        return held
    return {key: value and 0.0 for key, value in held.items()}  # the log refutes them


def _to_give_up(keys: list[str], fit: Regression, columns: Floats, trips: TripLog) -> str | None:
    """The last term that is vague or makes another so, if any. The first always stays."""
    hours = trips.minutes.sum() / 60
    reach_kwh = [
        TERMS[key].judged_at_c * hours or abs(column.sum())
        for key, column in zip(keys, columns.T, strict=True)
    ]
    doubt = fit.deviations * reach_kwh / np.abs(trips.kwh).sum()
    is_vague = (doubt > _VAGUEST_SHARE) | ~columns.any(axis=0)
    is_vague |= (np.abs(fit.correlation[is_vague]) > _CONFOUNDED).any(axis=0)
    vague = [key for key, each in zip(keys[1:], is_vague[1:], strict=True) if each]
    return vague[-1] if vague else None


def _implied(
    settings: Settings, trips: TripLog, map_has_heights: bool
) -> Iterator[tuple[str, Fitted]]:
    """What the other keys must be for the world to use just what the fit predicts."""
    vehicle = settings.vehicle
    if not is_given(trips.load_kg):
        yield ROLLING, Fitted(0.0, f"part of {BASE}, as the log has no loads")
    if vehicle.stop_go_ms2:
        yield "stop_go_ms2", Fitted(0.0, "part of the fitted terms")
    if is_given(trips.climb_m):
        usual_m = (trips.climb_m.sum() + trips.descent_m.sum()) / 2 / trips.km.sum()
        yield "climb_m_per_km", Fitted(rounded(usual_m), "the log's mean, for maps with no heights")
        return
    if vehicle.climb_m_per_km:
        yield "climb_m_per_km", Fitted(0.0, "part of the fitted terms")
    if map_has_heights:
        for key in (CLIMB, DESCENT):
            yield key, Fitted(1.0, "the losses of hills are part of the fitted terms")


def _notes(
    keys: list[str], held: dict[str, float | None], fit: Regression, trips: TripLog
) -> Iterator[str]:
    # With loads, the loss for each km is only a refinement of rolling.
    if unfitted := [TERMS[key].name for key in held if key != BASE]:
        yield (
            f"The log cannot tell {', '.join(unfitted)} from the other terms. What is not fitted "
            "is held, and the other values and their intervals rest on that."
        )
    correlation = np.triu(fit.correlation, 1)
    for first, second in np.argwhere(correlation < -_ENTANGLED):
        yield (
            f"{TERMS[keys[first]].name.capitalize()} and {TERMS[keys[second]].name} can hardly be "
            f"told apart (correlation {correlation[first, second]:.2f}). Trust their sum, and only "
            "on trips like those logged."
        )
    for key, value in zip(keys, fit.values, strict=True):
        if value >= TERMS[key].bound * (1 - 1e-6):
            yield (
                f"{key} reached its bound of {TERMS[key].bound:g}. Check vehicle.curb_kg, "
                "vehicle.frontal_area_m2 and the log's units."
            )
    if not is_given(trips.load_kg):
        yield "The log has no loads, so the fitted truck uses the same energy full as empty."

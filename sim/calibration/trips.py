"""A whole trip log: each vehicle type's fit, and its score on trips that it has not seen."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scenarios.arrays import Floats
from scenarios.errors import InputError
from scenarios.settings import Settings
from scenarios.settings.parsing import override
from scenarios.settings.type_keys import TYPES
from scenarios.trip_log import TripLog
from scenarios.vehicle_types import resolve_types
from scenarios.wording import counted
from sim.calibration.energy import EnergyFit, fit_energy
from sim.calibration.fitted import Fitted, blocks_of, rounded, variation
from sim.calibration.prediction import is_given, trip_kwh, with_blanks_filled
from sim.calibration.travel_times import fit_travel_times

MODELS = ("before", "after", "constant")
FAR_OFF = "far from what similar trips used"  # these count in `trip_count`, unlike others set aside

_TESTED_SHARE = 0.3
_FEWEST_TO_SPLIT = 4
_FEWEST_FOR_VARIATION = 5
_FAR_RATIO = 3  # a trip this many times off both the fit and the constant is a fault of the log
_SEEN_PERCENTILES = (1, 99)


class Scored(NamedTuple):
    """Trips that a fit has not seen, and what each of `MODELS` predicts for them."""

    trips: TripLog
    predicted_kwh: dict[str, Floats]


@dataclass(frozen=True, eq=False)
class TripFit:
    values: dict[str, Fitted]  # by dotted key
    notes: list[str]
    trip_count: int
    set_aside: dict[str, int]
    scored: list[Scored]  # for each vehicle type that has any
    constant_types: list[str]

    @property
    def tested_count(self) -> int:
        return sum(len(each.trips) for each in self.scored)

    def column(self, name: str) -> Floats:
        """A column of the log, or a model's kWh, for all tested trips."""
        parts = [
            each.predicted_kwh[name] if name in MODELS else getattr(each.trips, name)
            for each in self.scored
        ]
        return np.concatenate(parts or [np.zeros(0)])

    def errors(self, model: str) -> dict[str, float | None]:
        """The mean absolute error of a trip and the error of the total, as shares."""
        if not self.tested_count:
            return {"mape": None, "bias": None}
        kwh, predicted_kwh = self.column("kwh"), self.column(model)
        return {
            "mape": rounded(np.abs(predicted_kwh / kwh - 1).mean()),
            "bias": rounded(predicted_kwh.sum() / kwh.sum() - 1),
        }


def fit_trips(
    settings: Settings, log: TripLog, test_log: TripLog | None, map_has_heights: bool
) -> TripFit:
    """Fit all of `log`. With no `test_log`, the score is that of a fit to its earlier trips."""
    if not _electric(settings):
        raise InputError(
            f'{log.source}: only electric trucks are fitted, and vehicle.refill is "fuel" for all. '
            "Change that, or give their consumption in vehicle.fuel_l_100km."
        )
    set_aside = Counter(log.set_aside)
    by_type = _by_type(settings, log, set_aside)
    if not by_type:
        raise InputError(
            f"{log.source}: no trip can be used ({_reasons(set_aside)}). Check its columns and "
            "their units with `swapfleet check`."
        )
    test_set_aside = Counter(test_log.set_aside if test_log else {})
    tests = None
    if test_log is not None:
        tests = _by_type(settings, _without_fitted(test_log, log, test_set_aside), test_set_aside)
    values, notes = fit_travel_times(settings, _in_order(log))
    types = resolve_types(override(settings, {key: own.value for key, own in values.items()}))
    fits, scored = {}, []
    for name, trips in by_type.items():
        fit = fits[name] = fit_energy(types[name], trips, map_has_heights)
        set_aside[FAR_OFF] += int((~fit.regression.kept).sum())
        prefix = f"{TYPES}.{name}.vehicle." if settings.vehicle_types else "vehicle."
        own = fit.values | dict(_provenance(trips.take(fit.regression.kept)))
        values |= {prefix + key: value for key, value in own.items()}
        notes += [f"{name}: {note}" if settings.vehicle_types else note for note in fit.notes]
        if tests is not None and name in tests:
            scored.append(_score(types[name], fit, trips, tests[name], test_set_aside))
        elif tests is None and len(trips) >= _FEWEST_TO_SPLIT:
            is_late = np.arange(len(trips)) >= len(trips) - math.ceil(_TESTED_SHARE * len(trips))
            early, late = trips.take(~is_late), trips.take(is_late)
            early_fit = fit_energy(types[name], early, map_has_heights)
            scored.append(_score(types[name], early_fit, early, late, test_set_aside))
    for name in (tests or {}).keys() - by_type.keys():
        test_set_aside["of a type that was not fitted"] += len((tests or {})[name])
    values |= dict(_energy_cv(by_type, fits))
    if +test_set_aside:
        notes.append(f"The score leaves out {_reasons(test_set_aside)}.")
    if unfitted := [name for name in _electric(settings) if name not in by_type]:
        notes.append(f"The log has no trip of {', '.join(unfitted)}, whose consumption stays.")
    constant_types = [name for name, fit in fits.items() if fit.is_constant]
    count = sum(map(len, by_type.values()))
    return TripFit(values, notes, count, dict(+set_aside), scored, constant_types)


def _without_fitted(test_log: TripLog, log: TripLog, set_aside: Counter[str]) -> TripLog:
    """Exports overlap, and a trip that the fit has seen would flatter its score."""

    def marks(trips: TripLog) -> list[tuple[float, ...]]:
        columns = (np.nan_to_num(trips.start_day), trips.km, trips.minutes, trips.kwh)
        return list(map(tuple, np.column_stack(columns).round(6).tolist()))

    fitted = set(marks(log))
    is_new = np.array([mark not in fitted for mark in marks(test_log)], dtype=bool)
    set_aside["also in the fitted log"] += int((~is_new).sum())
    return test_log.take(is_new)


def _reasons(set_aside: Mapping[str, int]) -> str:
    parts = [f"{counted(count, 'trip')}: {why}" for why, count in set_aside.items() if count]
    return "; ".join(parts) or "it is empty"


def _electric(settings: Settings) -> list[str]:
    return [name for name, own in resolve_types(settings).items() if not own.vehicle.burns_fuel]


def _in_order(log: TripLog) -> TripLog:
    """The trips by time. One with no time stays beside its neighbours in the file."""
    dated = np.flatnonzero(np.isfinite(log.start_day))
    if not len(dated):
        return log
    before = (np.searchsorted(dated, np.arange(len(log)), side="right") - 1).clip(0)
    start_day = log.start_day[dated[before]]
    return replace(log, start_day=start_day).take(np.argsort(start_day, kind="stable"))


def _by_type(settings: Settings, log: TripLog, set_aside: Counter[str]) -> dict[str, TripLog]:
    electric, log = _electric(settings), _in_order(log)
    names = log.vehicle_type
    if len(electric) == 1:
        names = np.where(names == "", electric[0], names)
    elif electric and len(log) and (names == "").all():
        raise InputError(
            f"{log.source} does not say which type drove each trip. Add a column vehicle_type "
            f"with one of {', '.join(electric)}, or name it in trip_log.columns."
        )
    set_aside["no electric vehicle type"] += int((~np.isin(names, electric)).sum())
    return {
        name: with_blanks_filled(log.take(names == name))
        for name in electric
        if (names == name).any()
    }


def _score(
    settings: Settings, fit: EnergyFit, seen: TripLog, unseen: TripLog, set_aside: Counter[str]
) -> Scored:
    fitted = override(settings, {f"vehicle.{key}": own.value for key, own in fit.values.items()})
    seen = seen.take(fit.regression.kept)
    kwh = {
        "before": trip_kwh(settings, unseen),
        "after": trip_kwh(fitted, unseen),
        "constant": unseen.km * seen.kwh.sum() / seen.km.sum(),
    }
    either = np.array([kwh["after"], kwh["constant"]])
    is_near = ((unseen.kwh <= _FAR_RATIO * either) & (either <= _FAR_RATIO * unseen.kwh)).any(
        axis=0
    )
    has_share = unseen.kwh > 0
    set_aside["no energy used, so no error as a share"] += int((~has_share).sum())
    set_aside[f"over {_FAR_RATIO} times off both the fit and the constant"] += int(
        (has_share & ~is_near).sum()
    )
    kept = is_near & has_share
    return Scored(unseen.take(kept), {model: own[kept] for model, own in kwh.items()})


def _provenance(trips: TripLog) -> Iterator[tuple[str, Fitted]]:
    source = f"fitted to {counted(len(trips), 'trip')} of {Path(trips.source).name}"
    yield "energy_source", Fitted(source, "for reports")
    for name in ("speed_kmh", "load_kg", "temperature_c"):
        if is_given(column := getattr(trips, name)):
            span = [round(float(each), 1) for each in np.percentile(column, _SEEN_PERCENTILES)]
            yield f"fitted.{name}", Fitted(span, "what 98% of the trips lay within")


def _energy_cv(
    by_type: Mapping[str, TripLog], fits: Mapping[str, EnergyFit]
) -> Iterator[tuple[str, Fitted]]:
    regressions = [fits[name].regression for name in by_type]
    errors = np.concatenate([each.errors[each.kept] for each in regressions])
    if len(errors) < _FEWEST_FOR_VARIATION:
        return
    days = [trips.start_day[fits[name].regression.kept] for name, trips in by_type.items()]
    fitted_count = sum(len(each.values) for each in regressions)
    origin = f"what the fit leaves unexplained on {counted(len(errors), 'trip')}"
    blocks = blocks_of(np.concatenate(days))
    yield "uncertainty.energy_cv", variation(errors, blocks, fitted_count, origin)

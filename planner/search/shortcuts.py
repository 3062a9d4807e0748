"""Lower bounds on each arc that hold even where a way through refills is a short cut.

They take long to work out and much memory, so they are kept for as long as their tables live.
"""

import weakref
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from planner.model.vehicle import Vehicle
from planner.search.kernel.data import TOLERANCE, Singles
from planner.search.kernel.placing.sums import least_sums
from scenarios.arrays import Floats, Ints
from scenarios.travel import NO_ROAD_KM, WHOLE

_known: dict[tuple[Any, ...], Any] = {}


class Shortcuts(NamedTuple):
    """The fields of `VehicleData` with the same names."""

    least_km: Floats
    least_minutes: Floats
    least_empty_kwh: Floats
    least_per_kg_kwh: Floats
    to_refill_km: Floats
    from_refill_km: Floats
    via_refill_km: Singles


def find_shortcuts(vehicle: Vehicle, refills: Ints) -> Shortcuts:
    def least(table: Floats, hills: Floats | None = None, column: int = 0) -> Floats:
        def work_out() -> Floats | None:
            whole = table if hills is None else table + hills[:, :, WHOLE, column]
            lowered = _through(whole, refills)
            rows = zip(lowered, table, strict=True)  # one at a time, to spare memory
            differs = any(np.abs(low - own).max() > TOLERANCE / 100 for low, own in rows)
            return lowered if differs else None

        tables = (table,) if hills is None else (table, hills)
        lowered = _remembered(tables, (column, refills.tobytes()), work_out)
        return table if lowered is None else lowered

    energy, km = vehicle.energy, least(vehicle.km)
    return Shortcuts(
        km,
        least(vehicle.minutes),
        least(energy.empty_kwh, energy.hills, 0),
        least(energy.per_kg_kwh, energy.hills, 1),
        *_remembered((vehicle.km,), ("detours", refills.tobytes()), lambda: _detours(km, refills)),
    )


def steady_pace(vehicle: Vehicle) -> float:
    """The minutes that a km takes, if that is the same on all roads; else zero."""

    def work_out() -> float:
        longest = np.where(vehicle.km[0] < NO_ROAD_KM, vehicle.km[0], 0).argmax()
        pace = vehicle.minutes[0, longest] / (vehicle.km[0, longest] or np.inf)
        rows = zip(vehicle.km, vehicle.minutes, strict=True)
        errors = (np.abs(minutes - pace * km)[km < NO_ROAD_KM].max() for km, minutes in rows)
        return float(pace) if all(error <= TOLERANCE for error in errors) else 0.0

    return _remembered((vehicle.km, vehicle.minutes), ("pace",), work_out)


def _remembered(
    tables: tuple[Floats, ...], key: tuple[Any, ...], work_out: Callable[[], Any]
) -> Any:
    key = (*map(id, tables), *key)
    if key not in _known:
        _known[key] = work_out()
        for table in tables:
            weakref.finalize(table, _known.pop, key, None)
    return _known[key]


def _lower(least: Floats, first: Floats, second: Floats) -> None:
    least_sums(np.array(first, float, order="C"), np.array(second, float, order="C"), least)


def _through(table: Floats, refills: Ints) -> Floats:
    """The least sum of `table` from each site to each other, by way of any refills."""
    between = table[np.ix_(refills, refills)]
    for middle in range(len(refills)):
        np.minimum(between, between[:, middle, None] + between[middle], out=between)
    to_refill, least = (np.array(part, float, order="C") for part in (table[:, refills], table))
    _lower(to_refill, to_refill, between)
    _lower(least, to_refill, table[refills])
    return least


def _detours(km: Floats, refills: Ints) -> tuple[Floats, Floats, Singles]:
    via_km = np.full(km.shape if len(refills) else (0, 0), np.inf)
    if len(refills):
        _lower(via_km, km[:, refills], km[refills])
    via_km *= 1 - 2.0**-23  # so that it stays a lower bound in single precision
    return np.array(km[:, refills], order="C"), km[refills].T.copy(), via_km.astype(np.float32)

"""An operator's log of trips, once it is read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace

import numpy as np
from numpy.typing import NDArray

from scenarios.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class TripLog:
    """The usable trips, in the file's order. NaN stands for a value that the log leaves out."""

    source: str  # the file, for messages
    km: Floats  # above zero
    minutes: Floats  # above zero
    kwh: Floats  # out of the pack; below zero only where a descent explains it
    start_day: Floats  # as a date's ordinal, with the time of day as its fraction
    load_kg: Floats
    temperature_c: Floats
    climb_m: Floats
    descent_m: Floats
    planned_min: Floats
    vehicle_type: NDArray[np.str_]  # the scenario's name for it; "" where the log gives none
    set_aside: Mapping[str, int] = field(default_factory=dict)  # rows by reason, as "no distance"
    notes: tuple[str, ...] = ()  # how the file, its columns and its units were understood

    def __len__(self) -> int:
        return len(self.km)

    @property
    def speed_kmh(self) -> Floats:
        return self.km / self.minutes * 60

    def take(self, rows: Ints | NDArray[np.bool_]) -> "TripLog":
        """Some of the trips."""
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        columns = {name: own[rows] for name, own in values.items() if isinstance(own, np.ndarray)}
        return replace(self, **columns)  # type: ignore[arg-type]

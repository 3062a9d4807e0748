"""Whether some truck that may call at a store can hold its order."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from scenarios.arrays import Floats
from scenarios.cargo import demand_array, load_limits, pickup_array, pickup_name
from scenarios.settings import Settings
from scenarios.sites import Sites, Tables, Terms
from scenarios.tables.cells import listed
from scenarios.tables.files.reading import Reading
from scenarios.vehicle_types import is_admitted, resolve_types
from scenarios.wording import shown_path

_TOLERANCE = 1e-9
_BODY_KEYS = {
    "boxes": " (now worked out from cargo.length_m, box_zone_width_m, height_m and box_side_m)",
    "hanging": " (now worked out from cargo.length_m, width_m, box_zone_width_m, garment_pitch_m)",
}


def check_orders_fit(settings: Settings, tables: Tables) -> None:
    """Raise `InputError` if an order or a pickup fits no truck that may call at its store."""
    sites, reading = tables.sites, Reading(settings.tables)
    fleet = _Fleet(settings, sites)
    reading.report(list(fleet.misfits(sites.quantities, {}, sites.source, "")))
    source = shown_path(settings.orders.file) if settings.orders.file else "the orders DataFrame"
    reading.report(
        [
            problem
            for date, quantities in tables.dated_orders.items()
            for problem in fleet.misfits(
                quantities, tables.dated_terms.get(date, {}), source, f" on {date}"
            )
        ]
    )
    reading.finish()


class _Fleet:
    def __init__(self, settings: Settings, sites: Sites) -> None:
        self._settings, self._sites = settings, sites
        self._types = resolve_types(settings)
        limits = [load_limits(own) for own in self._types.values()]
        self._names = list(limits[0])
        self._limits = np.array([list(own.values()) for own in limits])  # type × quantity
        self._admitted = self._admits(sites.terms)

    def _admits(self, terms: Sequence[Terms]) -> NDArray[np.bool_]:
        """Site × type. A cell that names no known type is reported with the types."""
        table = np.array([[is_admitted(name, own) for name in self._types] for own in terms], bool)
        table = table.reshape(len(terms), len(self._types))
        return table | ~table.any(axis=1, keepdims=True)

    def misfits(
        self, quantities: Mapping[str, Floats], own: Mapping[int, Terms], source: str, when: str
    ) -> Iterator[str]:
        admitted = self._admitted.copy()
        barring = {site: terms for site, terms in own.items() if terms.vehicle_types}
        admitted[list(barring)] = self._admits(list(barring.values()))
        count = len(self._sites)
        loads = np.stack(
            [f(self._settings, quantities, count) for f in (demand_array, pickup_array)]
        )
        # By delivery or pickup, site, type and quantity.
        excess = loads[:, :, None] > self._limits + _TOLERANCE
        if self._settings.orders.split:  # then only a limit of nothing stands in the way
            excess &= self._limits == 0
        for site in np.flatnonzero(~(admitted & ~excess.any(axis=(0, 3))).any(axis=1)):
            types = np.flatnonzero(admitted[site]).tolist()
            nearest = min(types, key=lambda at: self._overload(loads[:, site], at))
            for is_pickup, column in np.argwhere(excess[:, site, nearest]):
                name = self._names[column]
                what = (
                    f"pickup{when} of {pickup_name(name)}"
                    if is_pickup
                    else f"order{when} of {name}"
                )
                yield (
                    f"{source}, site {self._sites.ids[site]}: its {what} = "
                    f"{loads[is_pickup, site, column]:.10g} is more than the "
                    f"{self._limits[nearest, column]:.10g} that {self._holder(nearest, types)}. "
                    f"{self._remedy(name, nearest, types)}"
                )

    def _overload(self, loads: Floats, at: int) -> float:
        return float((loads / np.maximum(self._limits[at], _TOLERANCE)).max())

    def _holder(self, nearest: int, admitted: list[int]) -> str:
        names = list(self._types)
        if not self._settings.vehicle_types:
            return "a truck holds"
        others = [names[at] for at in admitted if at != nearest]
        rest = f"it does not fit {listed(others)} either" if others else "no other type may call"
        return f"type {names[nearest]} holds" + f", and {rest}" * (len(names) > 1)

    def _remedy(self, name: str, nearest: int, admitted: list[int]) -> str:
        type_name, own = list(self._types.items())[nearest]
        prefix = f"vehicle_types.{type_name}." * bool(self._settings.vehicle_types)
        is_stated = name in own.vehicle.capacity
        key = "payload_kg" if name == "weight_kg" and not is_stated else f"capacity.{name}"
        ways = ["Correct the order"]
        ways += ["set orders.split = true to serve it in parts"] * (not self._settings.orders.split)
        ways += ["admit another type in its vehicle_types"] * (len(admitted) < len(self._types))
        origin = "" if is_stated else _BODY_KEYS.get(name, "")
        return f"{', '.join(ways)}, or raise {prefix}vehicle.{key}{origin}."

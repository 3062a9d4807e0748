"""What a truck can hold, and what an order takes of it."""

import math
from collections.abc import Mapping

import numpy as np

from scenarios.arrays import Floats
from scenarios.settings import Settings

WEIGHT = 0  # the column of weight in every demand array


def _fits(room_m: float, item_m: float) -> int:
    # 4.3 / 0.05 is just under 86 in floating point.
    return math.floor(room_m / item_m + 1e-9)


def limit_names(settings: Settings) -> list[str]:
    """The quantities that orders are counted in, in the order of a demand array's columns."""
    of_types = [
        key.removeprefix(table)
        for own in settings.vehicle_types.values()
        for key in own
        for table in ("vehicle.capacity.", "day.service_min_per.")
        if key.startswith(table)
    ]
    further = {*settings.cargo.unit_kg, *settings.day.service_min_per, *of_types}
    # A type's settings hold its own capacities too, which must not change the order.
    shared = [name for name in settings.vehicle.capacity if name not in of_types]
    return list(
        dict.fromkeys(["weight_kg", "boxes", "hanging", *shared, *sorted(further - {*shared})])
    )


def pickup_name(limit_name: str) -> str:
    """The column that holds what is taken back of a quantity."""
    return "pickup_kg" if limit_name == "weight_kg" else f"pickup_{limit_name}"


def load_limits(settings: Settings) -> dict[str, float]:
    """A truck's limit on each of `limit_names`; infinite where it has none."""
    body = settings.cargo
    boxes = math.prod(
        _fits(room_m, body.box_side_m)
        for room_m in (body.length_m, body.box_zone_width_m, body.height_m)
    )
    rails = _fits(body.width_m - body.box_zone_width_m, body.garment_width_m)
    limits = {
        "weight_kg": settings.vehicle.payload_kg,
        "boxes": boxes,
        "hanging": rails * _fits(body.length_m, body.garment_pitch_m),
        **settings.vehicle.capacity,
    }
    return {name: limits.get(name, math.inf) for name in limit_names(settings)}


def demand_array(settings: Settings, quantities: Mapping[str, Floats], site_count: int) -> Floats:
    """A row for each site and a column for each load limit. NaN in `quantities` is "not given"."""
    absent = np.full(site_count, np.nan)
    given = {name: quantities.get(name, absent) for name in limit_names(settings)}
    amounts = {name: np.nan_to_num(column) for name, column in given.items()}
    body = settings.cargo
    unit_kg = {"hanging": body.garment_kg, "boxes": body.box_kg, **body.unit_kg}
    counted_kg = sum(amounts[name] * kg for name, kg in unit_kg.items())
    amounts["weight_kg"] = np.where(np.isnan(given["weight_kg"]), counted_kg, given["weight_kg"])
    return np.column_stack(list(amounts.values()))


def pickup_array(settings: Settings, quantities: Mapping[str, Floats], site_count: int) -> Floats:
    """The pickups among `quantities`, laid out and weighed as `demand_array` does deliveries."""
    columns = {name: pickup_name(name) for name in limit_names(settings)}
    picked = {name: quantities[column] for name, column in columns.items() if column in quantities}
    return demand_array(settings, picked, site_count)

"""What a drive, a wait and a refill do to a label."""

import numpy as np

from planner.search.kernel import inlined
from planner.search.kernel.data import TOLERANCE, Record, VehicleData
from scenarios.energy import over_hills
from scenarios.prices import refill_cost
from scenarios.travel import HEAD, TAIL, WHOLE


@inlined
def arc_kwh(
    vehicle: VehicleData, origin: int, target: int, load_kg: float
) -> tuple[float, float, float]:
    """An arc's energy: the whole, the costliest first part and the costliest last part."""
    flat_kwh = vehicle.empty_kwh[origin, target] + vehicle.per_kg_kwh[origin, target] * load_kg
    flat_kwh *= vehicle.energy_factor
    if not vehicle.hilly:
        return flat_kwh, flat_kwh, flat_kwh
    hills = vehicle.hills[origin, target]
    return (
        flat_kwh + hills[WHOLE, 0] + hills[WHOLE, 1] * load_kg,
        flat_kwh + hills[HEAD, 0] + hills[HEAD, 1] * load_kg,
        flat_kwh + hills[TAIL, 0] + hills[TAIL, 1] * load_kg,
    )


@inlined
def arrival_kwh(
    vehicle: VehicleData, origin: int, target: int, load_kg: float, level_kwh: float
) -> float:
    """The charge on arrival, or minus infinity if the battery empties on the way."""
    whole_kwh, head_kwh, tail_kwh = arc_kwh(vehicle, origin, target, load_kg)
    level_kwh, lowest_kwh = over_hills(level_kwh, vehicle.full_kwh, whole_kwh, head_kwh, tail_kwh)
    return level_kwh if lowest_kwh >= -TOLERANCE else -np.inf


@inlined
def drive(vehicle: VehicleData, label: Record, target: int, load_kg: float) -> bool:
    """Drive on, with what more that needs from the last charger; False if it cannot be done."""
    origin, full_kwh = label.site, vehicle.full_kwh
    whole_kwh, head_kwh, tail_kwh = arc_kwh(vehicle, origin, target, load_kg)
    if label.spare_kwh > 0:
        missing_kwh = max(whole_kwh + vehicle.min_kwh, head_kwh) - label.level_kwh
        add_charge(label, min(max(missing_kwh, 0.0), label.spare_kwh))
    level_kwh, lowest_kwh = over_hills(label.level_kwh, full_kwh, whole_kwh, head_kwh, tail_kwh)
    if level_kwh < vehicle.min_kwh - TOLERANCE or lowest_kwh < -TOLERANCE:
        return False
    label.cost += vehicle.km_price * vehicle.km[origin, target]
    label.cost += vehicle.base_price * (label.level_kwh - level_kwh)
    label.spare_kwh = max(min(label.spare_kwh, full_kwh - max(tail_kwh, 0.0) - level_kwh), 0.0)
    label.site, label.level_kwh = target, level_kwh
    spend(label, vehicle.minutes[origin, target])
    return True


@inlined
def spend(label: Record, minutes: float) -> None:
    label.time_min += minutes
    label.duration_min += minutes
    label.unwaited_min += minutes


@inlined
def keep_window(vehicle: VehicleData, label: Record, open_min: float, close_min: float) -> None:
    """Wait for a window that has not closed, and rule out whatever would arrive after it."""
    latest_min = min(label.latest_start_min, close_min - label.duration_min)
    label.latest_start_min = max(latest_min, vehicle.start_min)
    label.time_min = max(label.time_min, open_min)
    label.duration_min = max(label.duration_min, label.time_min - label.latest_start_min)
    if label.spare_kwh > 0:
        label.delay_room_min = max(min(label.delay_room_min, close_min - label.unwaited_min), 0.0)
        label.spare_kwh = min(label.spare_kwh, label.delay_room_min / label.spare_min_per_kwh)


@inlined
def with_charge(label: Record, kwh: float) -> tuple[float, float, float, float]:
    """A label's cost, time, duration and latest start, with `kwh` more from the last charger."""
    if kwh <= 0:
        return label.cost, label.time_min, label.duration_min, label.latest_start_min
    delay_min = kwh * label.spare_min_per_kwh
    unwaited_min = label.unwaited_min + delay_min
    time_min = max(label.time_min, unwaited_min)
    latest_min = label.unwaited_start_min + max(label.delay_room_min - delay_min, 0.0)
    latest_min = min(label.latest_start_min, latest_min)
    duration_min = max(unwaited_min - label.unwaited_start_min, time_min - latest_min)
    cost = label.cost + kwh * label.spare_premium
    return cost, time_min, max(label.duration_min, duration_min), latest_min


@inlined
def add_charge(label: Record, kwh: float) -> None:
    """Take `kwh` more at the last charger."""
    label.cost, label.time_min, label.duration_min, label.latest_start_min = with_charge(label, kwh)
    label.unwaited_min += kwh * label.spare_min_per_kwh
    label.delay_room_min -= kwh * label.spare_min_per_kwh
    label.level_kwh += kwh
    label.spare_kwh -= kwh
    label.added_kwh += kwh


@inlined
def waited_kwh(label: Record) -> float:
    """What the last charger could have given in the time that the truck has waited since."""
    if label.spare_kwh <= 0:
        return 0.0
    return min((label.time_min - label.unwaited_min) / label.spare_min_per_kwh, label.spare_kwh)


@inlined
def paid_wait_kwh(label: Record) -> float:
    """The same for the waiting that no later departure avoids."""
    waited_min = label.duration_min - (label.unwaited_min - label.unwaited_start_min)
    return min(max(waited_min, 0.0) / label.spare_min_per_kwh, label.spare_kwh)


@inlined
def refill(vehicle: VehicleData, label: Record) -> None:
    """Swap, or plug in and leave the amount open."""
    site, missing_kwh = vehicle.sites[label.site], vehicle.full_kwh - label.level_kwh
    label.cost += site.toll
    spend(label, site.service_min)
    if site.is_charger:
        label.spare_kwh = max(site.top_soc * vehicle.full_kwh - label.level_kwh, 0.0)
        label.spare_premium = site.price_kwh - vehicle.base_price
        label.spare_min_per_kwh = max(site.min_per_kwh, TOLERANCE)
        label.unwaited_min, label.delay_room_min = label.time_min, np.inf
        label.unwaited_start_min = label.time_min - label.duration_min
    else:
        spend(label, site.min_per_kwh * missing_kwh)
        fill(vehicle, label, vehicle.full_kwh, site.price_kwh, vehicle.swap_deep_price)


@inlined
def fill(
    vehicle: VehicleData, label: Record, to_kwh: float, price: float, deep_price: float
) -> None:
    """Raise the charge, and pay what that costs above the base price."""
    label.cost += refill_cost(label.level_kwh, to_kwh, vehicle.deep_kwh, price, deep_price)
    label.cost -= vehicle.base_price * (to_kwh - label.level_kwh)
    label.level_kwh = to_kwh
    label.spare_kwh = min(label.spare_kwh, vehicle.full_kwh - to_kwh)

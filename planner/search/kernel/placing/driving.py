"""One drive and one swap, as the search sees them."""

import numpy as np

from planner.search.kernel import inlined, inner
from planner.search.kernel.state import EMPTY_KWH, NO_LABEL, PER_KG_KWH, TOLERANCE, Labeller
from scenarios.energy import over_hills
from scenarios.prices import refill_cost
from scenarios.travel import HEAD, TAIL, WHOLE


@inlined
def arc_kwh(
    labeller: Labeller, origin: int, target: int, load_kg: float
) -> tuple[float, float, float]:
    """An arc's energy: the whole, the costliest first part and the costliest last part."""
    instance = labeller.instance
    arc = instance.arcs[origin, target]
    flat_kwh = labeller.energy_factor * (arc[EMPTY_KWH] + arc[PER_KG_KWH] * load_kg)
    if not instance.hilly:
        return flat_kwh, flat_kwh, flat_kwh
    hills = instance.hills[origin, target]
    return (
        flat_kwh + hills[WHOLE, 0] + hills[WHOLE, 1] * load_kg,
        flat_kwh + hills[HEAD, 0] + hills[HEAD, 1] * load_kg,
        flat_kwh + hills[TAIL, 0] + hills[TAIL, 1] * load_kg,
    )


@inlined
def drive(labeller: Labeller, origin: int, target: int, load_kg: float, level_kwh: float) -> float:
    """The charge on arrival, or minus infinity if the battery empties on the way."""
    whole_kwh, head_kwh, tail_kwh = arc_kwh(labeller, origin, target, load_kg)
    arrival_kwh, lowest_kwh = over_hills(
        level_kwh, labeller.full_kwh, whole_kwh, head_kwh, tail_kwh
    )
    return arrival_kwh if lowest_kwh >= -TOLERANCE else -np.inf


@inlined
def leaving_min(labeller: Labeller, site: int, arrive_min: float, level_kwh: float) -> float:
    """When the truck leaves a store or a station; infinity if it comes too late."""
    instance = labeller.instance
    if arrive_min > labeller.close_min[site] + TOLERANCE:
        return np.inf
    refill_min = instance.swap_min_per_kwh[site] * (labeller.full_kwh - level_kwh)
    return max(arrive_min, instance.open_min[site]) + instance.service_min[site] + refill_min


@inlined
def swap_cost(labeller: Labeller, station: int, level_kwh: float) -> float:
    instance = labeller.instance
    return instance.toll[station] + refill_cost(
        level_kwh,
        labeller.full_kwh,
        instance.deep_kwh,
        instance.swap_price,
        instance.swap_deep_price,
    )


@inner
def night_cost(labeller: Labeller, level_kwh: float) -> float:
    instance = labeller.instance
    return refill_cost(
        level_kwh,
        labeller.full_kwh,
        instance.deep_kwh,
        instance.depot_price,
        instance.depot_deep_price,
    )


@inner
def add_label(
    labeller: Labeller, parent: int, site: int, cost: float, level_kwh: float, time_min: float
) -> int:
    """Record a way of leaving `site`, and return its number."""
    label = labeller.labels[labeller.label_count]
    label.parent, label.site, label.cost = parent, site, cost
    label.level_kwh, label.time_min = level_kwh, time_min
    labeller.label_count += 1
    return labeller.label_count - 1


@inner
def first_label(labeller: Labeller, cost: float) -> int:
    """Forget all labels, and record the truck as it sets out."""
    labeller.label_count, labeller.last_label = 0, NO_LABEL
    return add_label(
        labeller, NO_LABEL, labeller.stops[0], cost, labeller.start_kwh, labeller.start_min
    )

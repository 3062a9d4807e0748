"""Keeping only those labels at a site that no other there is sure to beat."""

import numpy as np

from planner.search.kernel import inlined, inner
from planner.search.kernel.data import TOLERANCE, Labeller, Record, VehicleData
from planner.search.kernel.placing.driving import paid_wait_kwh, waited_kwh, with_charge

_ROUNDING = 1e-11  # sums of the same figures in another order differ by less


@inner
def admit(labeller: Labeller, node: int) -> bool:
    """Add the label in the making to a node's front, unless dominated; drop those it beats."""
    vehicle, labels = labeller.vehicle, labeller.labels
    front, size = labeller.fronts[node], labeller.front_sizes[node]
    label = labels[labeller.label_count]
    for index in range(size):
        if _dominates(vehicle, labels[front[index]], label):
            return False
    if labeller.label_count + 1 == len(labels):
        return False
    kept = dearest = 0
    for index in range(size):
        rival = labels[front[index]]
        if _dominates(vehicle, label, rival):
            rival.cost = np.inf
            continue
        front[kept] = front[index]
        if rival.cost > labels[front[dearest]].cost:
            dearest = kept
        kept += 1
    front[dearest if kept == len(front) else kept] = labeller.label_count
    labeller.front_sizes[node] = min(kept + 1, len(front))
    labeller.label_count += 1
    return True


@inlined
def _dominates(vehicle: VehicleData, label: Record, rival: Record) -> bool:
    """Whether `label` is as charged, as cheap and as early, for any departure and any amount."""
    if (
        label.cost > rival.cost + _ROUNDING
        or label.time_min > rival.time_min + _ROUNDING
        or label.level_kwh + label.spare_kwh < rival.level_kwh + rival.spare_kwh - _ROUNDING
    ):
        return False
    return _matches_every_amount(vehicle, label, rival)


@inner
def _matches_every_amount(vehicle: VehicleData, label: Record, rival: Record) -> bool:
    """Cost and times are convex in the amount charged, so the rival's corners decide."""
    if not _matches(vehicle, label, rival, 0.0):
        return False
    if rival.spare_kwh <= TOLERANCE:
        return True
    unhurried_min = rival.unwaited_start_min + rival.delay_room_min - rival.latest_start_min
    unhurried_kwh = min(max(unhurried_min, 0.0) / rival.spare_min_per_kwh, rival.spare_kwh)
    for kwh in (rival.spare_kwh, waited_kwh(rival), paid_wait_kwh(rival), unhurried_kwh):
        if not _matches(vehicle, label, rival, kwh):
            return False
    return True


@inlined
def _matches(vehicle: VehicleData, label: Record, rival: Record, rival_kwh: float) -> bool:
    lead_kwh = label.level_kwh - rival.level_kwh - rival_kwh
    cost, time_min, duration_min, latest_min = with_charge(label, min(-lead_kwh, label.spare_kwh))
    rival_cost, rival_min, rival_duration_min, rival_latest_min = with_charge(rival, rival_kwh)
    return (
        cost + vehicle.lead_risk * max(lead_kwh, 0.0) <= rival_cost + _ROUNDING
        and time_min <= rival_min + _ROUNDING
        and duration_min <= rival_duration_min + _ROUNDING
        and latest_min >= rival_latest_min - _ROUNDING
    )

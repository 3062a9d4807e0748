"""Several orders of one store and day, which one call serves."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce

import numpy as np

from scenarios.arrays import Floats
from scenarios.clock import DAY_MIN
from scenarios.errors import warn
from scenarios.hours import ALWAYS_OPEN, Hours, daily_periods
from scenarios.sites import Terms
from scenarios.tables.cells import is_blank, shown
from scenarios.tables.columns.table import Table
from scenarios.tables.columns.words import says

_ORDER_NUMBERS = (
    r"^(sales )?(order|shipment|delivery|consignment) (id|number|code)$|"
    r"^(vbeln|auftrags? ?(nr|nummer|number)|订单号|订单编号|单号)$"
)


def joint_terms(table: Table, terms: Sequence[Terms], groups: Sequence[list[int]]) -> list[Terms]:
    """For each group of rows, the terms of the call that serves them all."""
    joint = []
    rows_by_clash: dict[str, list[int]] = {}
    for rows in groups:
        own, clashes = _joined([terms[row] for row in rows])
        joint.append(own)
        for clash in clashes:
            rows_by_clash.setdefault(clash, []).append(rows[-1])
    for clash, rows in rows_by_clash.items():
        warn(
            f"{table.at_all(rows)}: one call serves all of a store's orders of a day, and {clash}. "
            "For calls of their own, give the store a second id."
        )
    return joint


def warn_of_repeats(table: Table, ordinals: Floats, amounts: Mapping[str, Floats]) -> None:
    """An export by line may give the whole order's amount on each, and two exports may overlap."""
    number = next((c for c in table.unread() if says(c.header, _ORDER_NUMBERS)), None)
    if not number:
        return
    orders: dict[object, list[int]] = {}
    for row, key in enumerate(zip(table.cells(number), table.cells("id"), ordinals, strict=True)):
        if not is_blank(key[0]):
            orders.setdefault(key, []).append(row)
    pairs = np.array([(rows[0], row) for rows in orders.values() for row in rows[1:]])
    for name, own in amounts.items():
        if name in table and len(pairs):
            first, again = own[pairs.T]
            is_given = (first > 0) & (again > 0)
            if is_given.any() and (first == again)[is_given].all():
                warn(
                    f"{table.at_all(pairs[is_given, 1].tolist())}: repeats an earlier row's "
                    f"{shown(number.header)} and {shown(table.columns[name].header)}, and both are "
                    "added up. If that is the whole order's, keep one row for each order; if "
                    f"not, add {shown(number.header)} to orders.ignore."
                )
                return


def _joined(terms: list[Terms]) -> tuple[Terms, list[str]]:
    """The terms that suit all of `terms`, and what had to give way."""
    if len(terms) == 1:
        return terms[0], []
    clashes = []
    all_hours = list(dict.fromkeys(own.hours for own in terms if own.hours))
    hours = reduce(_overlap, all_hours) if all_hours else ()
    if all_hours and not hours:
        hours = tuple(window for own in all_hours for window in own)
        clashes.append("these have no time in common, so it may start in any of their windows")
    services = {own.service_min for own in terms if not math.isnan(own.service_min)}
    if len(services) > 1:
        clashes.append("these differ in service time, so it takes the longest")
    first, *others = [own.vehicle_types for own in terms if own.vehicle_types] or [()]
    types = tuple(name for name in first if all(name in other for other in others))
    if first and not types:
        clashes.append("these have no vehicle type in common, so those of the first hold")
    ready = (own.goods_ready_min for own in terms if not math.isnan(own.goods_ready_min))
    longest, latest = max(services, default=math.nan), max(ready, default=math.nan)
    return Terms(hours, longest, latest, types or first), clashes


@lru_cache(maxsize=10_000)
def _overlap(one: Hours, other: Hours) -> Hours:
    if not one:
        return ()
    if len(one) == len(other) == 1 and not any(a > b or b == 0 for a, b in (*one, *other)):
        # A side that neither gives stays open.
        opens, closes = np.fmax(one[0][0], other[0][0]), np.fmin(one[0][1], other[0][1])
        return () if opens > closes else ((float(opens), float(closes)),)
    first, second = daily_periods(one, 0), daily_periods(other, 0)
    if ALWAYS_OPEN in (first, second):
        return other if first == ALWAYS_OPEN else one
    shared = (
        (max(opens, other_opens + shift), min(closes, other_closes + shift))
        for opens, closes in first
        for other_opens, other_closes in second
        for shift in (-DAY_MIN, 0, DAY_MIN)
    )
    return tuple((a % DAY_MIN, b - DAY_MIN * (b > DAY_MIN)) for a, b in shared if a < b)

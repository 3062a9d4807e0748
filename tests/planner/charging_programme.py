"""The least cost of given stops that include chargers, as a mixed-integer programme."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

_WIDTH = 200  # variables at most; an expression is their factors, after a constant
_ANY_KWH, _ANY_MIN = 200.0, 2000.0
ONE = np.eye(1, _WIDTH)[0]


class _Programme:
    def __init__(self):
        self.is_whole, self.rows = [0], []

    def new(self, is_binary=False):
        self.is_whole.append(is_binary)
        return np.eye(1, _WIDTH, len(self.is_whole) - 1)[0]

    def keep(self, low, high):
        self.rows.append(high - low)

    def lesser(self, first, second):
        least, is_second = self.new(), self.new(is_binary=True)
        for each, is_other in ((first, is_second), (second, ONE - is_second)):
            self.keep(least, each)
            self.keep(each - _ANY_KWH * is_other, least)
        return least

    def solve(self, cost):
        """The values of the variables, which are all 0 or more."""
        count = len(self.is_whole)
        bounds = Bounds(ONE[:count], [1, *np.where(self.is_whole[1:], 1, np.inf)])
        rows = LinearConstraint(np.array(self.rows)[:, :count], 0, np.inf)
        options = {"mip_rel_gap": 0, "presolve": False}
        found = milp(
            cost[:count],
            integrality=self.is_whole,
            bounds=bounds,
            constraints=rows,
            options=options,
        )
        return np.pad(found.x, (0, _WIDTH - count)) if found.success else None


def cheapest_charging(truck, first_ready, calls):
    """The cost, the departure and the charges; None if no amounts will do.

    A call is its site, its kind, the arc's minutes and three energies, and when it may be left.
    The cost is that of energy and wages.
    """
    model, full = _Programme(), truck.battery_kwh * ONE
    depart, clock, level = model.new(), model.new(), truck.start_kwh * ONE
    model.keep(truck.start_min * ONE, depart)
    model.keep(depart, truck.latest_start_min * ONE)
    model.keep(depart, clock)
    model.keep(max(first_ready, 0) * ONE, clock)

    def bill(low, high, price, deep_price):
        if price == deep_price:
            return price * (high - low)
        deep = model.lesser(high, truck.deep_kwh * ONE) - model.lesser(low, truck.deep_kwh * ONE)
        return price * (high - low - deep) + deep_price * deep

    cost, charges = 0 * ONE, []
    for position, (site, kind, minutes, (whole, head, tail), ready) in enumerate(calls, 1):
        model.keep(head * ONE, level)
        level = level - whole * ONE
        if tail != whole or whole < 0:
            level = model.lesser(level, full - max(tail, 0) * ONE)
        model.keep(truck.min_kwh * ONE, level)
        start = _start(model, truck.windows[site], clock + minutes * ONE)
        busy, after = truck.service_min[site] * ONE, level
        if position == len(calls):
            cost += bill(level, full, *truck.rates[4:6]) + truck.rates.driver_min * (start - depart)
            model.keep(start - depart, min(truck.max_shift_min, _ANY_MIN) * ONE)
        elif kind == "depot":
            busy, after = truck.reload_min * ONE, model.lesser(level + truck.top_up_kwh * ONE, full)
            cost += bill(level, after, *truck.top_up_rates)
        elif kind == "station":
            after = full
            cost += bill(level, full, *truck.rates[2:4])
        elif kind == "charger":
            charges.append(model.new())
            after = level + charges[-1]
            limit = truck.tapers[site].limit_kwh * ONE if site in truck.tapers else full
            model.keep(charges[-1], limit - (model.lesser(level, limit) if truck.tapers else level))
            cost += truck.charge_price_kwh[site] * charges[-1]
        clock = model.new()
        model.keep(start + busy + truck.refill_min_per_kwh[site] * (after - level), clock)
        model.keep(max(ready, 0) * ONE, clock)
        level = after
    values = model.solve(cost)
    if values is None:
        return None
    return float(cost @ values), float(depart @ values), tuple(float(q @ values) for q in charges)


def _start(model, windows, arrival):
    start = model.new()
    model.keep(arrival, start)
    picks = [model.new(is_binary=True) for _ in windows[1:]]
    picks.append(ONE - sum(picks, 0 * ONE))
    model.keep(0 * ONE, picks[-1])
    opens, closes = np.clip(windows, 0, _ANY_MIN).T
    model.keep(opens @ picks, start)
    model.keep(start, closes @ picks)
    return start

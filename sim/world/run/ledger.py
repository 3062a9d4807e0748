"""The fleet's bill."""

import numpy as np

from scenarios.arrays import Floats
from sim.world.run.context import Context
from sim.world.run.days import BillingPeriod

# Each item, and the part of a plan's cost that it belongs to.
BILL_PARTS = {
    "fixed": "fixed",
    "distance": "distance",
    "swap": "swap",
    "swap_deep": "swap",
    "depot": "depot",
    "depot_deep": "depot",
    "depot_demand": "depot",
    "tow": "other",
    "repair": "other",
    "late": "other",
    "overtime": "other",
}


class Ledger:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._first_counted = context.days.first_counted
        self._by_day = [0.0] * (context.days.last + 1)
        self._by_item = dict.fromkeys(BILL_PARTS, 0.0)

    def charge(self, day: int, vehicle: str, item: str, quantity: float, unit_price: float) -> None:
        amount = quantity * unit_price
        self._by_day[day] += amount
        if day >= self._first_counted:
            self._by_item[item] += amount
        if quantity and (rows := self._context.rows):
            rows["bill"].append(
                (self._context.rep, day, vehicle, item, quantity, unit_price, amount)
            )

    def charge_demand(self, period: BillingPeriod, peak_kw: float) -> None:
        """One row on the period's last day; in the daily costs, it is spread over the period."""
        price_kw = self._context.settings.tariff.demand_kw_month * period.month_share
        if not price_kw:
            return
        self.charge(period.last_day, "", "depot_demand", peak_kw, price_kw)
        days = range(period.first_day, period.last_day + 1)
        self._by_day[period.last_day] -= peak_kw * price_kw
        for day in days:
            self._by_day[day] += peak_kw * price_kw / len(days)

    def daily_cost(self) -> Floats:
        return np.array(self._by_day[self._first_counted :])

    def mean_by_item(self) -> dict[str, float]:
        return {item: amount / self._context.days.count for item, amount in self._by_item.items()}

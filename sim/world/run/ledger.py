"""The fleet's bill."""

import numpy as np

from scenarios.arrays import Floats
from sim.world.run.context import Context
from sim.world.run.days import BillingPeriod

# Each item, and the part of a plan's cost that it belongs to.
BILL_PARTS = {
    "fixed": "fixed",
    "distance": "distance",
    "labour": "labour",
    "swap": "swap",
    "swap_deep": "swap",
    "charge": "charge",
    "fuel": "fuel",
    "depot": "depot",
    "depot_deep": "depot",
    "depot_demand": "depot",
    "tow": "other",
    "repair": "other",
    "late": "other",
    "overtime": "other",
}

_NO_TYPE = ""  # what the depots pay as a whole


class Account:
    """One truck's part of the bill."""

    def __init__(self, ledger: "Ledger", vehicle: str, vehicle_type: str) -> None:
        self.grid_kwh = 0.0  # of the counted days, wherever it was taken
        self._context = ledger.context
        self._first_counted = ledger.context.days.first_counted
        self._by_day = ledger.by_day
        self._by_item = ledger.by_type[vehicle_type]
        self._vehicle = vehicle
        self.vehicle_type = vehicle_type

    def charge(self, day: int, item: str, quantity: float, unit_price: float) -> None:
        amount = quantity * unit_price
        self._by_day[day] += amount
        if day >= self._first_counted:
            self._by_item[item] += amount
        if quantity and (rows := self._context.rows):
            rows["bill"].append((
                self._context.rep, day, self._vehicle, item, quantity, unit_price, amount,
                self.vehicle_type,
            ))  # fmt: skip


class Ledger:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.by_day = [0.0] * (context.days.last + 1)
        self.by_type = {
            name: dict.fromkeys(BILL_PARTS, 0.0)
            for name in (*context.scenario.vehicle_types, _NO_TYPE)
        }
        self._accounts: list[Account] = []
        self._depots = Account(self, "", _NO_TYPE)

    def open_account(self, vehicle: str, vehicle_type: str) -> Account:
        self._accounts.append(Account(self, vehicle, vehicle_type))
        return self._accounts[-1]

    def charge_demand(self, period: BillingPeriod, peak_kw: float) -> float:
        """One row on the period's last day; in the daily costs, it is spread over the period."""
        price_kw = period.peak_price_kw
        if price_kw:
            self._depots.charge(period.last_day, "depot_demand", peak_kw, price_kw)
            days = range(period.first_day, period.last_day + 1)
            self.by_day[period.last_day] -= peak_kw * price_kw
            for day in days:
                self.by_day[day] += peak_kw * price_kw / len(days)
        return peak_kw * price_kw

    def daily_cost(self) -> Floats:
        return np.array(self.by_day[self.context.days.first_counted :])

    def grid_kwh(self, vehicle_type: str | None = None) -> float:
        return sum(
            each.grid_kwh for each in self._accounts if vehicle_type in (None, each.vehicle_type)
        )

    def mean_by_item(self, vehicle_type: str | None = None) -> dict[str, float]:
        """What each item costs a day, for one type or for the whole fleet."""
        bills = [bill for name, bill in self.by_type.items() if vehicle_type in (None, name)]
        days = self.context.days.count
        return {item: sum(bill[item] for bill in bills) / days for item in BILL_PARTS}

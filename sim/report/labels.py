"""What the terminal and the report call each figure and each item of the bill."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from scenarios.wording import capitalised, counted
from sim.report.blocks import Printed
from sim.studies.evidence import wording
from sim.studies.evidence.intervals import SHARE_ENDINGS

StoredEstimate = Mapping[str, float | None]  # `mean`, `low` and `high`, as JSON holds them

ENDS = ("mean", "low", "high")

DAILY, _MONEY = "a day", "{} a day"
_FIGURES = {
    "cost_per_day": ("Fleet cost", _MONEY),
    "cost_per_working_day": ("Fleet cost of a working day", "{}"),
    "ownership_cost_per_day": ("Ownership", _MONEY),
    "missed_cost_per_day": ("Missed deliveries", _MONEY),
    "total_cost_per_day": ("Total cost", _MONEY),
    "km_per_day": ("Distance", "km a day"),
    "kwh_per_day": ("Energy used", "kWh a day"),
    "swaps_per_day": ("Swaps", DAILY),
    "charges_per_day": ("Fast charges", DAILY),
    "charge_kwh_per_day": ("Energy from fast chargers", "kWh a day"),
    "fuel_l_per_day": ("Fuel", "litres a day"),
    "co2_kg_per_day": ("CO2", "kg a day"),
    "deep_km_per_day": ("Distance in deep discharge", "km a day"),
    "depot_peak_kw": ("Depot peak", "kW"),
    "deep_share": ("Deep discharge", "of truck-days"),
    "stranded_share": ("Stranded", "of truck-days"),
    "late_share": ("Late", "of deliveries"),
    "unserved_share": ("Not delivered", "of deliveries"),
    "overtime_share": ("Overtime", "of truck-days"),
    "short_night_share": ("Left without a full charge", "of truck-days"),
    "diverted_share": ("Swaps changed on the way", "of truck-days"),
    "breakdown_share": ("Broke down", "of truck-days"),
    "trucks_per_day": ("Trucks out", DAILY),
    "most_trucks": ("Most on one day", "trucks"),
    "trucks_owned": ("Owned", "trucks"),
    "trips_per_day": ("Trips", DAILY),
    "shift_use": ("Time worked", "of the shift"),
    "worked_min_per_day": ("Time worked", "min a day"),
    "missed_per_day": ("Deliveries missed", DAILY),
    "deliveries_per_day": ("Deliveries", DAILY),
    "late_min_per_day": ("Time late", "min a day"),
    "overtime_min_per_day": ("Time in overtime", "min a day"),
    "truck_wait_min": ("Trucks' wait for a swap", "min"),
    "plug_wait_min": ("Trucks' wait for a plug", "min"),
    "depot_kwh_per_day": ("Depot energy from the grid", "kWh a day"),
    "wear_cost_per_day": ("Unbilled pack wear", _MONEY),
    "mean_depth": ("Depth of discharge", "of a pack"),
    "ordered_kg_per_day": ("Goods ordered", "kg a day"),
    "delivered_kg_per_day": ("Goods delivered", "kg a day"),
    "picked_up_kg_per_day": ("Goods picked up", "kg a day"),
    "need_kwh_per_day": ("Energy needed from the grid", "kWh a day"),
    "morning_soc": ("Charge in the morning", "of a pack"),
    "pending_kg": ("Goods waiting at the end", "kg"),
    "wait_min": ("Mean wait", "min"),
    "wait_p95_min": ("19 in 20 wait at most", "min"),
    "lost_share": ("Left unserved", "of customers"),
    "stockout_share": ("Found no pack ready", "of customers"),
    "closed_share": ("Found it closed", "of customers"),
    "fleet_swaps_per_day": ("Swaps by the fleet", DAILY),
    "lane_wait_min": ("Wait for a lane", "min"),
    "pack_wait_min": ("Wait for a pack", "min"),
    "outage_wait_min": ("Wait while closed", "min"),
    "lane_use": ("Lanes busy", "of the time"),
    "charger_use": ("Chargers busy", "of the time"),
    "charger_saturation": ("A pack waits for a charger", "of the time"),
    "power_saturation": ("At the power limit", "of the time"),
    "peak_kw": ("Peak power", "kW"),
    "revenue_per_day": ("Revenue", _MONEY),
    "electricity_cost_per_day": ("Electricity", _MONEY),
    "queue_at_end": ("Queue at the end", "vehicles"),
    "queue_growth_per_day": ("Growth of the queue", "vehicles a day"),
    "wait_first_half_min": ("Mean wait in the first half", "min"),
    "wait_second_half_min": ("Mean wait in the second half", "min"),
    "profit_per_day": ("Owner's profit", _MONEY),
    "break_even_swaps_per_day": ("Break-even", "swaps a day"),
    "equipment_cost_per_day": ("Equipment", _MONEY),
    # What a site may run short of, as the cause of a failure.
    "stock": ("Stock runs down", ""),
    "site_kw": ("Too little grid power", ""),
    "lanes": ("Too few lanes", ""),
    "packs": ("Too few packs", ""),
    "chargers": ("Too few chargers", ""),
    "plugs": ("Too few plugs", ""),
}
_BILL_ITEMS = {
    "fixed": "Trucks",
    "distance": "Distance",
    "swap": "Swaps",
    "swap_deep": "Swaps, deep tier",
    "depot": "Depot charging",
    "depot_deep": "Depot, deep tier",
    "depot_demand": "Demand charge",
    "labour": "Wages",
    "charge": "Fast charging",
    "fuel": "Fuel",
    "tow": "Towing",
    "repair": "Repairs",
    "late": "Late fees",
    "overtime": "Overtime",
}

_PLAINER = {
    "total_cost_per_day": "cost_per_day",
    "cost_per_working_day": "cost_per_day",
    "most_trucks": "trucks_per_day",
    "trips_per_day": "trucks_per_day",
}

# What can go wrong for a fleet, in the order in which tables show it.
RISKS = ("deep_share", "stranded_share", "late_share", "unserved_share", "overtime_share")
# What tables show of each vehicle type and each depot.
TYPE_FIGURES = ("trucks_per_day", "most_trucks", "trips_per_day", "km_per_day", "shift_use")
DEPOT_FIGURES = ("trucks_per_day", "kwh_per_day", "peak_kw", "morning_soc")


class Measure(NamedTuple):
    """How one named figure is worded and printed."""

    name: str
    label: str
    unit: str
    is_change: bool = False

    @property
    def is_share(self) -> bool:
        return self.name.endswith((*SHARE_ENDINGS, "_soc"))

    @property
    def is_money(self) -> bool:
        return _FIGURES.get(self.name, ("", ""))[1].startswith("{}")

    @property
    def scale(self) -> float:
        """Shares are drawn as percentages."""
        return 100 if self.is_share else 1

    @property
    def axis_unit(self) -> str:
        if not self.is_share:
            return self.unit
        return "percentage points" if self.is_change else f"% {self.unit}".strip()

    @property
    def heading(self) -> str:
        """`Distance, km a day`."""
        if self.unit in ("", DAILY):
            return f"{self.label} {self.unit}".strip()
        return f"{self.label}, {self.axis_unit}"

    @property
    def change(self) -> "Measure":
        """The same for a difference."""
        return self._replace(is_change=True)

    def text(self, value: float | None) -> str:
        if value is None:
            return "–"
        if self.is_share:
            text = wording.percent(abs(value))
            text = text.removesuffix("%") if self.is_change else text
        else:
            decimals = 2 if abs(value) < 100 or self.is_money else 1
            text = f"{abs(value):,.{decimals}f}"
        if not text.strip("0.%"):
            return text
        return f"−{text}" if value < 0 else f"+{text}" if self.is_change else text

    def read(self, estimate: StoredEstimate) -> Printed:
        mean, low, high = (self.text(estimate.get(end)) for end in ENDS)
        if low != high:
            return Printed(mean, f"{low} to {high}")
        return Printed(mean if self.is_money else re.sub(r"\.0+$", "", mean))

    def phrase(self, estimate: StoredEstimate) -> str:
        """`0.92 min (0.80 to 1.04)`."""
        mean, interval = self.read(estimate)
        unit = self.axis_unit if self.is_change else self.unit
        return f"{mean} {unit}" + (f" ({interval})" if interval else "")


def measure(name: str, currency: str) -> Measure:
    label, unit = _FIGURES.get(name, (spelt_out(name), ""))
    return Measure(name, label, unit.format(currency))


def bill_label(item: str) -> str:
    return _BILL_ITEMS.get(item, spelt_out(item))


def equipment_label(key: str) -> str:
    """Of a part of a design, such as `lanes`."""
    return "grid kW" if key == "site_kw" else key


def site_counts(kinds: Iterable[str]) -> list[str]:
    """`300 stores`, `10 stations` and so on. One depot goes without saying."""
    counts = Counter(kinds)
    least = {"store": 1, "depot": 2, "station": 1, "charger": 1}
    return [counted(counts[kind], kind) for kind in least if counts[kind] >= least[kind]]


def spelt_out(name: str) -> str:
    """A name that has no label of its own, such as one from a later version."""
    return capitalised(name.replace("_", " "))


def mean_of(estimate: StoredEstimate) -> float:
    """Zero where there was nothing to measure."""
    return estimate["mean"] or 0.0


def telling(*runs: Mapping[str, Any]) -> list[str]:
    """The figures that only some scenarios set apart from a plainer one, where they do."""

    def means(name: str) -> list[float]:
        return [round(run.get(name, {}).get("mean") or 0, 6) for run in runs]

    return [
        name for name, plain in _PLAINER.items() if any(means(name)) and means(name) != means(plain)
    ]


def nonzero(names: Iterable[str], *runs: Mapping[str, Any]) -> list[str]:
    """Those of the figures `names` that are there, and not zero, in any of `runs`."""
    return [name for name in names if any(run.get(name, {}).get("mean") for run in runs)]

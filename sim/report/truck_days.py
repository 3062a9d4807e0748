"""A truck's day, pieced together from the records: what it did when, and its charge."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sim.report import style
from sim.report.run import Run

DRIVING, WAITING, DELIVERING, RELOADING = "Driving", "Early, waiting", "Delivering", "Reloading"
QUEUEING, SWAPPING, CHARGING, TOWED = "Queueing", "Swapping", "Charging", "Being towed"
FAST_CHARGING = "Fast charging"
COLOURS = {
    DRIVING: style.BLUE,
    DELIVERING: style.PALE_BLUE,
    WAITING: style.PALE_GREY,
    RELOADING: style.PINK,
    QUEUEING: style.TROUBLE,
    SWAPPING: style.YELLOW,
    FAST_CHARGING: style.ORANGE,
    CHARGING: style.GREEN,
    TOWED: style.INK,
}

_BRIEFEST_MIN = 1e-6
_ALWAYS_FULL = {"soc": 1.0, "kwh": 0.0, "capacity_kwh": 1.0}

Row = dict[str, Any]


class Activity(NamedTuple):
    """The charge moves evenly from `start_soc` to `end_soc`."""

    kind: str
    start_min: float
    end_min: float
    start_soc: float
    end_soc: float
    site: str  # where it happens, or where the drive leads


@dataclass
class TruckDay:
    name: str
    legs: list[Row]
    is_stranded: bool
    has_pack: bool  # if not, its charge is drawn nowhere
    shift: list[Activity] = field(default_factory=list)  # from leaving until it is home
    night: list[Activity] = field(default_factory=list)

    @property
    def activities(self) -> list[Activity]:
        return self.shift + self.night

    @property
    def vehicle_type(self) -> str:
        return self.legs[0]["vehicle_type"]

    @property
    def depot(self) -> str:
        return self.legs[0]["from"]

    @property
    def trips(self) -> int:
        return len({leg["trip"] for leg in self.legs})

    @property
    def lowest_soc(self) -> float:
        return min(leg["soc"] for leg in self.legs)

    @property
    def home_min(self) -> float:
        return self.shift[-1].end_min

    def add(self, kind: str, end_min: float, end_soc: float, site: str) -> None:
        """Append an activity that follows on from the last; an instant swap counts too."""
        last = self.shift[-1]
        if end_min - last.end_min > _BRIEFEST_MIN or kind == SWAPPING:
            self.shift.append(Activity(kind, last.end_min, end_min, last.end_soc, end_soc, site))


def truck_days(run: Run, day: int) -> list[TruckDay]:
    """The trucks that went out on `day`, in the order of their numbers."""
    legs, events, swaps, charges = map(run.records, ("legs", "events", "swaps", "charges"))
    later_min = legs[legs["day"] == day + 1].groupby("vehicle")["depart_min"].min()
    legs = legs[legs["day"] == day]
    if legs.empty:
        return []
    start_min, end_min = run.span_min(day)
    events = events[events["day"] == day]
    stranded = set(events["vehicle"][events["event"] == "stranded"])
    swaps = swaps[swaps["end_min"].between(start_min, legs["end_min"].max() + 1)]
    swaps_by_truck = _by_truck(swaps[(swaps["outcome"] == "swapped") & (swaps["vehicle"] != "")])
    # A truck's night lasts until it next leaves.
    night_ends_min = charges["vehicle"].map(later_min).fillna(end_min)
    is_near = (charges["start_min"] >= start_min) & (charges["start_min"] < night_ends_min)
    charges_by_truck = _by_truck(charges[is_near])
    trucks = []
    for name, own in sorted(_by_truck(legs).items(), key=lambda item: int(item[0])):
        has_pack = run.vehicle_types[own[0]["vehicle_type"]]["has_pack"]
        driven = own if has_pack else [leg | _ALWAYS_FULL for leg in own]
        truck = TruckDay(name, driven, name in stranded, has_pack)
        _add_shift(run, truck, swaps_by_truck[name])
        _add_night(run, truck, charges_by_truck[name])
        trucks.append(truck)
    return trucks


def working_span_min(trucks: list[TruckDay]) -> tuple[float, float]:
    """From the first departure until the last truck is home."""
    return min(each.shift[0].start_min for each in trucks), max(each.home_min for each in trucks)


def _by_truck(table: Any) -> dict[str, list[Row]]:
    rows = defaultdict(list)
    for row in table.to_dict("records"):
        rows[row["vehicle"]].append(row)
    return rows


def _leaving_soc(leg: Row) -> float:
    return min(leg["soc"] + leg["kwh"] / leg["capacity_kwh"], 1.0)


def _add_shift(run: Run, truck: TruckDay, swaps: list[Row]) -> None:
    soc = _leaving_soc(truck.legs[0])
    for leg, onward in zip(truck.legs, [*truck.legs[1:], None], strict=True):
        site, kind = leg["to"], run.sites[leg["to"]]["kind"]
        drive = Activity(DRIVING, leg["depart_min"], leg["arrive_min"], soc, leg["soc"], site)
        truck.shift.append(drive)
        soc = leg["soc"]
        if kind == "store":
            truck.add(WAITING, leg["start_min"], soc, site)
            truck.add(DELIVERING, leg["end_min"], soc, site)
        elif kind == "depot" and onward:
            truck.add(RELOADING, onward["depart_min"], soc := _leaving_soc(onward), site)
        elif kind == "charger" and onward and _leaving_soc(onward) > soc + 1e-6:
            truck.add(QUEUEING, leg["start_min"], soc, site)
            truck.add(FAST_CHARGING, leg["end_min"], soc := _leaving_soc(onward), site)
        elif swap := next((each for each in swaps if _is_after(each, leg)), None):
            truck.add(QUEUEING, swap["start_min"], soc, site)
            truck.add(SWAPPING, swap["end_min"], soc := swap["soc_out"], site)
        else:
            truck.add(QUEUEING, leg["end_min"], soc, site)
    if truck.is_stranded:
        home_min = truck.legs[-1]["end_min"] + run.settings["uncertainty.tow_min"]
        truck.add(TOWED, home_min, soc, truck.depot)


def _is_after(swap: Row, leg: Row) -> bool:
    return swap["station"] == leg["to"] and abs(swap["end_min"] - leg["end_min"]) < 1e-3


def _add_night(run: Run, truck: TruckDay, charges: list[Row]) -> None:
    soc, efficiency = truck.shift[-1].end_soc, run.sites[truck.depot]["efficiency"]
    for charge in sorted(charges, key=lambda charge: charge["start_min"]):
        if charge["start_min"] < truck.home_min - 1e-3 or not charge["kwh"]:
            continue
        end_soc = min(soc + charge["kwh"] * efficiency / charge["capacity_kwh"], 1.0)
        times = (charge["start_min"], charge["end_min"])
        truck.night.append(Activity(CHARGING, *times, soc, end_soc, truck.depot))
        soc = end_soc

"""A priced plan, as the checker makes it."""

import html
import math
from collections.abc import Mapping
from dataclasses import asdict, astuple, dataclass, field, fields
from typing import TYPE_CHECKING, Any

from scenarios.wording import counted

if TYPE_CHECKING:
    import pandas as pd

PLAN_FORMAT = 1

_ROWS_SHOWN = 30


@dataclass(frozen=True)
class Cost:
    """What a route or a plan costs for one day, in the scenario's currency.

    Attributes:
        fixed: `prices.vehicle_day` for each truck used.
        distance: Depreciation and maintenance by the km.
        swap: Energy and service at stations.
        depot: Charging at the depot, overnight and during reloads.
        labour: Wages from departure to the last return. Default 0.
        charge: Energy at fast chargers. Default 0.
        fuel: Fuel burnt. Default 0.
        total: The sum of the parts.
    """

    fixed: float
    distance: float
    swap: float
    depot: float
    labour: float = 0.0
    charge: float = 0.0
    fuel: float = 0.0

    @property
    def total(self) -> float:
        return sum(vars(self).values())

    def to_dict(self) -> dict[str, float]:
        """The parts and the total in whole cents, rounded so that the parts add up.

        Returns:
            The amount of each part, and `total`.
        """
        exact = {name: amount * 100 for name, amount in asdict(self).items()}
        cents = {name: math.floor(amount) for name, amount in exact.items()}
        total = round(self.total, 2)
        spare_cents = round(total * 100) - sum(cents.values())
        for name in sorted(cents, key=lambda name: cents[name] - exact[name])[:spare_cents]:
            cents[name] += 1
        return {**{name: amount / 100 for name, amount in cents.items()}, "total": total}


@dataclass(frozen=True)
class Visit:
    """A stop as planned. Times are minutes from midnight of the day on which the shift starts.

    Attributes:
        site: The site's id.
        kind: `depot`, `store`, `station` or `charger`.
        arrive_min: When the truck arrives.
        start_min: When service starts, after any wait for the site to open.
        depart_min: When the truck leaves.
        km: The length of the arc that leads here.
        load_kg: The load on that arc.
        kwh: The energy used on that arc.
        soc: The charge on arrival, as a share of a full pack.
        trip: The trip that it is on, from 1. A reload belongs to the trip that it ends.
        share: How much of the store's order and pickup is handled here: 1, unless it is split.
        refill_kwh: The energy taken here, by a swap, a charge or a top-up. Default 0.
    """

    site: str
    kind: str
    arrive_min: float
    start_min: float
    depart_min: float
    km: float
    load_kg: float
    kwh: float
    soc: float
    trip: int = 1
    share: float = 1.0
    refill_kwh: float = 0.0


@dataclass(frozen=True, repr=False)
class Route:
    """One truck's day: one or more trips, each from its depot and back.

    Attributes:
        visits: Each stop in driving order, with its times, load and charge.
        stops: The ids of those stops, with the depot at both ends and between trips.
        distance_km: The distance driven.
        energy_kwh: The energy used.
        swaps: The number of battery swaps.
        deep_km: The distance driven below `prices.deep_soc`.
        cost: The day's cost and its parts.
        vehicle_type: The type of truck; None if the scenario names no types.
        vehicle: The truck's number in a VRPLIB file, from 1; otherwise None.
        depot: The id of the truck's depot.
        trips: The number of trips.
        depart_min: When the paid shift starts, in minutes from midnight of that day.
        return_min: When the last trip ends, on the same clock.
        shift_min: The time between the two, waiting included.
        charge_kwh: The energy taken at each call at a charger, in order.
        shares: For each stop, the share of its order that is handled; empty if none is split.
    """

    visits: tuple[Visit, ...]
    distance_km: float
    energy_kwh: float
    swaps: int
    deep_km: float
    cost: Cost
    vehicle_type: str | None = None
    vehicle: int | None = None

    def __repr__(self) -> str:
        return f"<Route {self.stops}: {_figures(self)}>"

    @property
    def stops(self) -> tuple[str, ...]:
        return tuple(visit.site for visit in self.visits)

    @property
    def depot(self) -> str:
        return self.visits[0].site

    @property
    def trips(self) -> int:
        return self.visits[-1].trip

    @property
    def depart_min(self) -> float:
        return self.visits[0].arrive_min

    @property
    def return_min(self) -> float:
        return self.visits[-1].arrive_min

    @property
    def shift_min(self) -> float:
        return self.return_min - self.depart_min

    @property
    def charge_kwh(self) -> tuple[float, ...]:
        return tuple(visit.refill_kwh for visit in self.visits if visit.kind == "charger")

    @property
    def shares(self) -> tuple[float, ...]:
        shares = tuple(visit.share for visit in self.visits)
        return shares if any(share != 1 for share in shares) else ()


@dataclass(frozen=True, repr=False)
class Plan:
    """Routes for one day, as `plan_routes` and `read_plan` give them.

    Attributes:
        routes: A route for each truck used.
        unserved: For each store left out, its id and the limit that stops it. Default: none.
        vehicles: The number of routes.
        trips: The number of trips on all routes.
        distance_km: The distance driven by all trucks.
        energy_kwh: The energy that they use.
        swaps: The number of battery swaps.
        deep_km: The distance driven below `prices.deep_soc`.
        cost: The day's cost and its parts.
    """

    routes: tuple[Route, ...]
    unserved: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Plan: {self._headline()}>"

    def _repr_html_(self) -> str:
        routes = [
            (_route_title(number, route), " → ".join(route.stops), _figures(route))
            for number, route in enumerate(self.routes, 1)
        ]
        unserved = [("Unserved", store, reason) for store, reason in self.unserved.items()]
        rows = "".join(
            "<tr>"
            + "".join(f'<td style="text-align:left">{html.escape(cell)}</td>' for cell in row)
            + "</tr>"
            for row in _first_rows(routes) + _first_rows(unserved)
        )
        return f"<table><caption>{self._headline()}</caption>{rows}</table>"

    def _headline(self) -> str:
        unserved = f", {counted(len(self.unserved), 'store')} unserved" if self.unserved else ""
        return f"{counted(self.vehicles, 'route')}, {_figures(self)}{unserved}"

    @property
    def vehicles(self) -> int:
        return len(self.routes)

    @property
    def trips(self) -> int:
        return sum(route.trips for route in self.routes)

    @property
    def distance_km(self) -> float:
        return math.fsum(route.distance_km for route in self.routes)

    @property
    def energy_kwh(self) -> float:
        return math.fsum(route.energy_kwh for route in self.routes)

    @property
    def swaps(self) -> int:
        return sum(route.swaps for route in self.routes)

    @property
    def deep_km(self) -> float:
        return math.fsum(route.deep_km for route in self.routes)

    @property
    def cost(self) -> Cost:
        costs = [tuple(vars(route.cost).values()) for route in self.routes] or [
            (0.0,) * len(fields(Cost))
        ]
        return Cost(*map(math.fsum, zip(*costs, strict=True)))

    def to_dict(self) -> dict[str, Any]:
        """The plan as its JSON file holds it.

        Returns:
            The routes, the stores left out, and the totals to two decimals.
        """
        return {
            "format": PLAN_FORMAT,
            "routes": [_route_dict(route) for route in self.routes],
            "unserved": list(self.unserved),
            "unserved_reasons": dict(self.unserved),
            "vehicles": self.vehicles,
            "trips": self.trips,
            "distance_km": round(self.distance_km, 2),
            "energy_kwh": round(self.energy_kwh, 2),
            "swaps": self.swaps,
            "deep_km": round(self.deep_km, 2),
            "cost": self.cost.to_dict(),
        }

    def to_frame(self) -> "pd.DataFrame":
        """The plan as a table.

        Returns:
            A row for each visit, with `route` (from 1), `order` (0 on leaving the depot) and the
            visit's attributes, unrounded.
        """
        import pandas as pd

        rows = [
            (number, order, *astuple(visit))
            for number, route in enumerate(self.routes, 1)
            for order, visit in enumerate(route.visits)
        ]
        return pd.DataFrame(rows, columns=["route", "order", *(f.name for f in fields(Visit))])


def _route_dict(route: Route) -> dict[str, Any]:
    """Unrounded, since a departure or a charge may meet its limit exactly."""
    said = {
        "vehicle_type": route.vehicle_type,
        "vehicle": route.vehicle,
        "depart_min": route.depart_min,
        "stops": list(route.stops),
        "charge_kwh": list(route.charge_kwh) or None,
        "shares": [round(share, 14) for share in route.shares] or None,
    }
    return {key: value for key, value in said.items() if value is not None}


def _figures(driven: Route | Plan) -> str:
    swaps = counted(driven.swaps, "swap")
    return f"{driven.distance_km:.2f} km, {swaps}, cost {driven.cost.total:.2f}"


def _route_title(number: int, route: Route) -> str:
    return f"Route {number}, {route.vehicle_type}" if route.vehicle_type else f"Route {number}"


def _first_rows(rows: list[tuple[str, str, str]]) -> list[tuple[str, str, str]]:
    hidden = len(rows) - _ROWS_SHOWN
    return rows if hidden <= 0 else [*rows[:_ROWS_SHOWN], ("…", f"and {hidden} more", "")]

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
        depot: Charging at the depot.
        total: The sum of the parts.
    """

    fixed: float
    distance: float
    swap: float
    depot: float

    @property
    def total(self) -> float:
        return self.fixed + self.distance + self.swap + self.depot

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
        kind: `depot`, `store` or `station`.
        arrive_min: When the truck arrives.
        start_min: When service starts, after any wait for the site to open.
        depart_min: When the truck leaves.
        km: The length of the arc that leads here.
        load_kg: The load on that arc.
        kwh: The energy used on that arc.
        soc: The charge on arrival, as a share of a full pack.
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


@dataclass(frozen=True, repr=False)
class Route:
    """One truck's day, from its depot and back.

    Attributes:
        visits: Each stop in driving order, with its times, load and charge.
        stops: The ids of those stops, stations and both ends included.
        distance_km: The distance driven.
        energy_kwh: The energy used.
        swaps: The number of battery swaps.
        deep_km: The distance driven below `prices.deep_soc`.
        cost: The day's cost and its parts.
    """

    visits: tuple[Visit, ...]
    distance_km: float
    energy_kwh: float
    swaps: int
    deep_km: float
    cost: Cost

    def __repr__(self) -> str:
        return f"<Route {self.stops}: {_figures(self)}>"

    @property
    def stops(self) -> tuple[str, ...]:
        """Site ids in driving order, stations and both ends included."""
        return tuple(visit.site for visit in self.visits)


@dataclass(frozen=True, repr=False)
class Plan:
    """Routes for one day, as `plan_routes` and `read_plan` give them.

    Attributes:
        routes: A route for each truck used.
        unserved: For each store left out, its id and the limit that stops it. Default: none.
        vehicles: The number of routes.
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
            (f"Route {number}", " → ".join(route.stops), _figures(route))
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
        costs = [route.cost for route in self.routes]
        return Cost(
            fixed=math.fsum(cost.fixed for cost in costs),
            distance=math.fsum(cost.distance for cost in costs),
            swap=math.fsum(cost.swap for cost in costs),
            depot=math.fsum(cost.depot for cost in costs),
        )

    def to_dict(self) -> dict[str, Any]:
        """The plan as its JSON file holds it.

        Returns:
            The routes' stops, the stores left out, and the totals to two decimals.
        """
        return {
            "format": PLAN_FORMAT,
            "routes": [{"stops": list(route.stops)} for route in self.routes],
            "unserved": list(self.unserved),
            "unserved_reasons": dict(self.unserved),
            "vehicles": self.vehicles,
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


def _figures(driven: Route | Plan) -> str:
    swaps = counted(driven.swaps, "swap")
    return f"{driven.distance_km:.2f} km, {swaps}, cost {driven.cost.total:.2f}"


def _first_rows(rows: list[tuple[str, str, str]]) -> list[tuple[str, str, str]]:
    hidden = len(rows) - _ROWS_SHOWN
    return rows if hidden <= 0 else [*rows[:_ROWS_SHOWN], ("…", f"and {hidden} more", "")]

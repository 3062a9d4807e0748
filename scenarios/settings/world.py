"""The depot, the tariff, the calendar, the weather, wear and luck."""

import datetime
from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field

from scenarios.settings.section import (
    Amount,
    Clock,
    Count,
    Efficiency,
    Number,
    Positive,
    Section,
    Share,
)

Celsius = Annotated[Number, Field(ge=-60, le=60)]
Month = Annotated[int, Field(ge=1, le=12)]
Variation = Annotated[Amount, Field(le=3)]
RelativeSpeed = Annotated[Number, Field(ge=0.02, le=5)]
Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


def _short_weekday(value: Any) -> Any:
    name = str(value).strip().lower()
    return name[:3] if name == name[:3] or name.endswith("day") else value


class DepotSettings(Section):
    """Charging at every depot, unless the sites table has a column of the key's name."""

    plug_kw: Positive = 7
    """Grid power of a plug."""
    plugs: Count | None = None
    """Trucks charging at a time. Left out: unlimited."""
    site_kw: Positive | None = None
    """Grid power of the whole depot. Left out: unlimited."""
    efficiency: Efficiency = 1
    """Share of grid energy that reaches the pack."""
    charging: Literal["immediate", "cheapest", "flattest"] = "immediate"
    """Charge at once, in the cheapest hours, or with the flattest peak."""
    top_up: bool = False
    """During a reload a truck takes what `plug_kw` gives in that time, and waits no longer."""


class TariffPeriod(Section):
    """Hours of the day with a price of their own."""

    start: Clock
    """When the period starts."""
    end: Clock
    """When it ends; before `start`, it runs over midnight."""
    price_kwh: Number
    """For each kWh from the grid; it may be negative."""
    months: tuple[Month, ...] = ()
    """The months in which it applies, 1 to 12. Left out: all."""


class TariffSettings(Section):
    """Grid prices, for the depot and the stations."""

    periods: tuple[TariffPeriod, ...] = ()
    """Time-of-use prices; where periods overlap, the later one holds."""
    demand_kw_month: Amount = 0
    """For each kW of each calendar month's peak."""


class CalendarSettings(Section):
    """Which dates are simulated."""

    start_date: datetime.date | None = None
    """The date of day 1. Left out: the first date in `orders.file`, or Monday 2024-01-01."""
    working_days: Annotated[
        tuple[Annotated[Weekday, BeforeValidator(_short_weekday)], ...], Field(min_length=1)
    ] = WEEKDAYS
    """The days of the week on which trucks go out, as in `["mon", "tue"]`."""
    holidays: tuple[datetime.date, ...] = ()
    """Dates on which they stay at home."""


class WeatherSettings(Section):
    """Cold and heat raise consumption."""

    temperature_c: Celsius | None = None
    """The temperature on every day; it overrides `by_day_c` and `by_month_c`."""
    by_day_c: tuple[Celsius, ...] = ()
    """Temperatures from day 1 on, repeated when they run out; they override `by_month_c`."""
    by_month_c: Annotated[tuple[Celsius, ...], Field(min_length=12, max_length=12)] | None = None
    """12 temperatures, for January to December."""
    mild_c: Celsius = 22
    """Below this, consumption rises."""
    cold_share_per_c: Amount = 0.00857
    """The rise for each °C, as a share of consumption, for a truck with no `heating_kw_per_c`."""
    heating_below_c: Celsius = 18
    """Below this, a truck draws `vehicle.heating_kw_per_c`."""
    cooling_above_c: Celsius = 22
    """Above this, it draws `vehicle.cooling_kw_per_c`."""


class TrafficSettings(Section):
    """Congestion."""

    speed_by_hour: (
        Annotated[tuple[RelativeSpeed, ...], Field(min_length=24, max_length=24)] | None
    ) = None
    """24 speeds relative to the free road, for hours 0 to 23."""
    slowdown: Annotated[Number, Field(ge=0.1, le=100)] = 1
    """Every drive takes this many times as long."""


class WearSettings(Section):
    """How packs age. The stations' owner bears this cost, so it is not on the fleet's bill."""

    full_cycle_share: Share = 5.24e-4
    """The share of a pack's life that one cycle of full depth uses."""
    depth_exponent: Annotated[Positive, Field(le=10)] = 2.03
    """A shallower cycle uses that share × its depth to this power."""
    pack_price_kwh: Amount = 700
    """The price of a new pack for each kWh of its capacity; the default is illustrative."""
    capacity_loss: Share = 0
    """The share of a new pack's capacity that is lost over one life; 0.2 is usual."""
    health: Annotated[Share, Field(ge=0.1)] = 1
    """Every pack's capacity on day 1 as a share of a new one's, which the planner is not told."""


class UncertaintySettings(Section):
    """Luck, as coefficients of variation. Means stay as planned."""

    travel_cv: Variation = 0
    """Of driving times."""
    travel_correlation: Share = 0.5
    """The correlation between the log driving times of one truck's legs on one day."""
    service_cv: Variation = 0
    """Of service times."""
    demand_cv: Variation = 0
    """Of orders."""
    energy_cv: Variation = 0
    """Of one lognormal factor on a truck's consumption for the whole day."""
    breakdowns_per_1000_km: Annotated[Amount, Field(le=1000)] = 0
    """How often a truck breaks down, at most once a day."""
    repair_min: Amount = 90
    """How long a breakdown holds the truck up."""
    tow_min: Amount = 120
    """How long it takes to bring a stranded truck back to the depot."""

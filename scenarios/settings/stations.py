"""Swap stations, fast chargers and their other customers."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from scenarios.settings.section import (
    Amount,
    Clock,
    Count,
    Efficiency,
    File,
    Positive,
    Section,
    Share,
)

# Packs and swap times are vendors' claims through the press, but for the median of a survey of
# 69 stations in Shenzhen. One lane is our assumption.
PRESETS: dict[str, dict[str, float]] = {
    "nio-3": {"lanes": 1, "packs": 21, "swap_min": 280 / 60},
    "nio-4": {"lanes": 1, "packs": 23, "swap_min": 144 / 60},
    "catl-14": {"lanes": 1, "packs": 14, "swap_min": 100 / 60},
    "catl-30": {"lanes": 1, "packs": 30, "swap_min": 100 / 60},
    "shenzhen": {"lanes": 1, "packs": 11},
}

ByHour = Annotated[tuple[Amount, ...], Field(min_length=24, max_length=24)]


class StationTraffic(Section):
    """Customers other than the fleet."""

    arrivals_per_hour: Amount = 0
    """Poisson arrivals, as a mean over the 24 hours."""
    by_hour: ByHour | None = None
    """24 weights that spread a day's Poisson arrivals over hours 0 to 23. Left out: evenly."""
    hours_by_weekday: Annotated[tuple[ByHour, ...], Field(min_length=7, max_length=7)] | None = None
    """Seven such lists, Monday first, in place of `by_hour` where the days differ in shape."""
    gap_cv: Annotated[Amount, Field(ge=0.1, le=3)] = 1
    """How the gaps between arrivals vary: 1 is Poisson, less is more regular, more is in bursts."""
    by_weekday: Annotated[tuple[Amount, ...], Field(min_length=7, max_length=7)] | None = None
    """7 weights that spread a week's Poisson arrivals over Monday to Sunday. Left out: evenly."""
    day_cv: Annotated[Amount, Field(le=3)] = 0
    """Busy and quiet days: the variation of one lognormal factor on a day's Poisson arrivals."""
    arrival_soc: Share = 0.3
    """The charge that they arrive with."""
    arrival_soc_spread: Share = 0
    """Their charge lies evenly within this much of `arrival_soc`, and between 0 and 1."""
    patience_min: Amount | None = None
    """They leave after waiting this long; at 0, unless served at once. Left out: they wait."""
    log: File | None = None
    """A table of arrivals to replay, in place of the Poisson arrivals."""
    replay: bool = True
    """`false` draws Poisson arrivals, though a `log` is named."""
    scale: Annotated[Amount, Field(le=1000)] = 1
    """Multiplies the number of arrivals, Poisson or logged."""

    @property
    def has_weekdays(self) -> bool:
        """Whether the days of a week differ."""
        return bool(self.by_weekday or self.hours_by_weekday)

    @model_validator(mode="after")
    def _some_weight(self) -> Self:
        for unit, weights in (("hour", self.by_hour), ("weekday", self.by_weekday)):
            if weights is not None and not any(weights):
                raise ValueError(
                    f"by_{unit} is 0 for every {unit}; give some {unit} a weight above 0"
                )
        if not all(map(any, self.hours_by_weekday or ())):
            raise ValueError("hours_by_weekday is 0 for a whole day; put that 0 in by_weekday")
        return self


class Outage(Section):
    """A time in which a site starts to serve nobody. Charging that has begun goes on."""

    station: str | None = None
    """The id of the station or the charger. Left out: every one."""
    day: Count | None = None
    """The day on which it starts, from 1, warm-up days included. Left out: every day."""
    start: Clock = "00:00"  # type: ignore[assignment]
    """When it starts."""
    duration_min: Positive = 1440
    """How long it lasts."""


class RefillSettings(Section):
    """What swap stations and fast chargers have in common."""

    efficiency: Efficiency = 1
    """Share of grid energy that reaches the pack."""
    taper_soc: Share = 1
    """Above this charge, charging power falls in four steps along a straight line."""
    taper_end_share: Efficiency = 0.2
    """The share of full power at which that line ends, at a full pack."""
    site_kw: Positive | None = None
    """Grid power of the whole site. Left out: unlimited."""
    open: Clock | None = None
    """When the site opens. Left out, with `close`: around the clock."""
    close: Clock | None = None
    """The latest time at which it starts to serve a vehicle."""
    closed: bool = False
    """Shut for the whole run, which the planner is not told."""
    outages: tuple[Outage, ...] = ()
    """Scheduled outages, which the planner is not told."""
    failures_per_day: Annotated[Amount, Field(le=100)] = 0
    """Random outages, as Poisson events."""
    repair_min: Positive = 60
    """The mean length of a random outage; lengths are exponential."""
    site_cost_day: Amount | None = None
    """What the site would cost a day. It makes the site a candidate for `locate`."""
    traffic: StationTraffic = StationTraffic()


class FastChargerSettings(RefillSettings):
    """Every site of kind `charger`, unless the sites table has a column of the key's name."""

    plugs: Count | None = None
    """Vehicles charging at a time. Left out: unlimited."""
    plug_kw: Positive = 60
    """What a plug gives a vehicle. It draws that over `efficiency` from the grid."""
    price_kwh: Amount = 1.4
    """For each kWh that a vehicle takes; the default is illustrative."""
    connect_min: Amount = 0
    """Fixed time of a call, during which the plug is taken but gives nothing."""


class StationSettings(RefillSettings):
    """Every station, unless the sites table has a column of the key's name."""

    preset: Literal["nio-3", "nio-4", "catl-14", "catl-30", "shenzhen"] | None = None
    """A known kind of station, which gives `lanes`, `packs` and `swap_min` unless they are set."""
    swap_min: Amount = 5
    """Fixed time of a swap."""
    swap_min_per_kwh: Amount = 0
    """Further time for each kWh received."""
    lanes: Count | None = None
    """Swaps at a time. Left out: unlimited."""
    packs: Count | None = None
    """Packs in the station, all full at the start. Left out: unlimited."""
    chargers: Count | None = None
    """Packs charging at a time. Left out: one a pack."""
    charger_kw: Positive = 40
    """Grid power of a charger."""
    ready_soc: Efficiency = 1
    """The least charge at which a pack is handed out."""

    @model_validator(mode="after")
    def _apply_preset(self) -> Self:
        # Not marked as set, so that a later change of preset replaces these values.
        for key, value in PRESETS.get(self.preset or "", {}).items():
            if key not in self.model_fields_set:
                self.__dict__[key] = value
        return self

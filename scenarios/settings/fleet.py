"""A truck's body, its working day and when it swaps."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from scenarios.clock import DAY_MIN, format_clock
from scenarios.settings.section import Amount, Clock, Count, Positive, Section, Share

MOST_TRIPS = 100


class CargoSettings(Section):
    """The body, split lengthwise into a zone for boxes and a rail for hanging garments."""

    length_m: Positive = 4.3
    """Inside length."""
    width_m: Positive = 2.1
    """Inside width."""
    height_m: Positive = 1.95
    """Inside height."""
    box_zone_width_m: Amount = 1.1
    """Width kept for boxes; the rail has the rest."""
    box_side_m: Positive = 0.5
    """Side of a cubic box."""
    box_kg: Amount = 5
    """Weight of a box, where an order gives no weight."""
    garment_pitch_m: Positive = 0.05
    """Rail length that a garment takes."""
    garment_width_m: Positive = 0.45
    """Width of a hanging garment."""
    garment_kg: Amount = 1
    """Weight of a garment, where an order gives no weight."""
    unit_kg: dict[str, Amount] = {}
    """Weight of any other unit, where an order gives no weight, as in `unit_kg.pallets = 350`."""

    @model_validator(mode="after")
    def _zone_fits(self) -> Self:
        return self.checked()

    def checked(self) -> Self:
        """The body itself, if its box zone fits into it."""
        if self.box_zone_width_m > self.width_m:
            raise ValueError(
                f"box_zone_width_m = {self.box_zone_width_m:g} is wider than the body; "
                f"make it at most width_m = {self.width_m:g}"
            )
        return self


class PolicySettings(Section):
    """When trucks swap, and how far plans and drivers adapt."""

    swap: Literal["planned", "threshold", "reserve"] = "planned"
    """Swap where it costs least, or by one of the paper's two rules."""
    min_soc: Annotated[Share, Field(lt=1)] | None = None
    """The least charge on any arrival under `planned`. Left out: `prices.deep_soc`."""
    recourse: bool = True
    """Drivers divert when the charge runs short; `false` follows the plan whatever happens."""
    replan: bool = False
    """Plan each day anew from that day's orders, starting from yesterday's plan."""
    replan_iterations: Count | None = None
    """The effort of each day's new plan, as in `plan --iterations`. Left out: 200 a store."""
    patience_min: Amount = 10
    """A driver who would wait longer than this for a pack or a repair looks for another station."""
    energy_margin: Annotated[Amount, Field(le=10)] = 0
    """Plan as if consumption were higher by this share."""
    time_slack: Annotated[Amount, Field(le=10)] = 0
    """Plan as if driving and service took longer by this share."""
    load_margin: Annotated[Amount, Field(le=10)] = 0
    """Plan as if orders were larger by this share."""


class DaySettings(Section):
    """The working day. One that ends before it starts runs over midnight."""

    start: Clock = "08:00"  # type: ignore[assignment]
    """When trucks leave the depot, at the earliest."""
    latest_start: Clock | None = None
    """The planner chooses each departure between `start` and this. Left out: `start`."""
    end: Clock = "18:00"  # type: ignore[assignment]
    """When they are planned to be home."""
    service_min: Amount = 15
    """Time at a store that gives none of its own."""
    service_min_per: dict[str, Amount] = {}
    """Further time at every store for each unit delivered or picked up, as in
    `service_min_per.pallets = 2`."""
    trips: Annotated[Count, Field(le=MOST_TRIPS)] = 1
    """The most trips, from the depot and back, in a truck's day."""
    reload_min: Annotated[Amount, Field(le=DAY_MIN)] = 20
    """Time at the depot between two trips."""
    max_shift_min: Positive | None = None
    """The longest time from departure to the last return. In the world, the rest is overtime."""

    @model_validator(mode="after")
    def _starts_in_order(self) -> Self:
        if self.latest_start_min > self.end_min:
            raise ValueError(
                f"latest_start = {format_clock(self.latest_start_min)} lies outside the working "
                f"day; choose a time from start = {format_clock(self.start_min)} to "
                f"end = {format_clock(self.end_min)}"
            )
        return self

    @property
    def latest_start_min(self) -> float:
        """Minutes from the midnight before the start."""
        latest_min = self.start_min if self.latest_start is None else self.latest_start
        return latest_min if latest_min >= self.start_min else latest_min + DAY_MIN

    @property
    def start_min(self) -> float:
        return self.start % DAY_MIN

    @property
    def end_min(self) -> float:
        """Minutes from the midnight before the start."""
        return self.end if self.end > self.start_min else self.end + DAY_MIN

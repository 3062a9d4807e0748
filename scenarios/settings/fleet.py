"""The truck, its body, its working day and when it swaps."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from scenarios.clock import DAY_MIN, format_clock
from scenarios.settings.section import Amount, Clock, Count, CountFromZero, Positive, Section, Share

MOST_TRIPS = 100


class VehicleSettings(Section):
    """The truck. Defaults are those of Yang, Gan and Huang 2024."""

    count: CountFromZero | None = None
    """Trucks available. Left out: as many as the plan needs."""
    depot: str | None = None
    """The id of the depot where these trucks are based. Left out: the planner chooses."""
    refill: Literal["swap", "plug", "both", "depot", "fuel"] = "swap"
    """How a truck gets energy in the day: at stations, at chargers, either, not at all, or fuel."""
    curb_kg: Positive = 1730
    """Mass when empty."""
    payload_kg: Positive = 2700
    """The heaviest load."""
    capacity: dict[str, Positive] = {}
    """Limits on the columns of these names, as in `capacity.pallets = 8`. `capacity.boxes` and
    `capacity.hanging` replace those that `[cargo]` works out."""
    height_m: Positive | None = None
    """Outside height, which bars roads with a lower limit on the map."""
    battery_kwh: Positive = 35
    """Usable energy of a new pack."""
    start_soc: Share = 1
    """Charge on the first morning, and the charge that plans start from."""
    charge_kw: Positive | None = None
    """The most power that the truck takes at a fast charger. Left out: whatever the plug gives."""
    kwh_per_km: Amount | None = None
    """A flat consumption in place of drag, rolling, stop-and-go and hills. Auxiliary power, cold
    and luck still act."""
    range_km: Positive | None = None
    """The same flat consumption, given as the range from full to empty."""
    fuel_l_100km: Amount | None = None
    """Fuel burnt, which `refill = "fuel"` needs."""
    drag_coefficient: Amount = 0.7
    """Aerodynamic drag coefficient."""
    frontal_area_m2: Amount = 9.03
    """Area that meets the air. The paper's 9.03 is length × width; its truck's front is 4.1."""
    rolling_coefficient: Amount = 0.01
    """Rolling resistance coefficient."""
    motor_factor: Positive = 1.184
    """Electric energy into the motor for each unit of work at the wheels."""
    battery_factor: Positive = 1.112
    """Energy out of the pack for each unit into the motor."""
    recuperation: Share = 0.785
    """Share of downhill braking work that returns to the pack."""
    auxiliary_kw: Amount = 0
    """Heating, cooling and electronics, drawn while driving."""
    stop_go_ms2: Amount = 0
    """Urban stop-and-go loss as this × mass × distance, on urban roads; 0.078 is a fitted value."""

    @model_validator(mode="after")
    def _one_consumption(self) -> Self:
        if self.kwh_per_km is not None and self.range_km is not None:
            raise ValueError(
                f"kwh_per_km = {self.kwh_per_km:g} and range_km = {self.range_km:g} each give the "
                "consumption; keep one of them"
            )
        if self.burns_fuel and self.fuel_l_100km is None:
            raise ValueError('refill = "fuel" needs fuel_l_100km; add it')
        return self

    @property
    def flat_kwh_per_km(self) -> float | None:
        """The consumption that replaces the formula, if any. A fuel truck draws on no pack."""
        if self.burns_fuel:
            return 0.0
        return self.battery_kwh / self.range_km if self.range_km else self.kwh_per_km

    @property
    def swaps(self) -> bool:
        return self.refill in ("swap", "both")

    @property
    def plugs_in(self) -> bool:
        """Whether the truck may call at fast chargers."""
        return self.refill in ("plug", "both")

    @property
    def burns_fuel(self) -> bool:
        return self.refill == "fuel"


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

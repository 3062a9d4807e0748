"""The truck and the terms of its consumption."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from scenarios.settings.presets import PRESETS
from scenarios.settings.section import Amount, CountFromZero, Number, Positive, Section, Share

Span = Annotated[tuple[Number, ...], Field(min_length=2, max_length=2)]


class FittedRange(Section):
    """What a fitted log covered, as `calibrate` writes it. A run outside it draws a warning."""

    speed_kmh: Span | None = None
    """The lowest and the highest mean speed of a trip."""
    load_kg: Span | None = None
    """The lightest and the heaviest load."""
    temperature_c: Span | None = None
    """The lowest and the highest temperature."""


class VehicleSettings(Section):
    """The truck. Defaults are those of Yang, Gan and Huang 2024."""

    preset: Literal["van", "light", "medium", "heavy"] | None = None
    """A [kind of truck](model.md#presets), which gives the masses, the pack, the body and the
    consumption unless they are set beside it."""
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
    """Power for all but the wheels, drawn while driving in any weather."""
    heating_kw_per_c: Amount | None = None
    """Further power for each °C below `weather.heating_below_c`. It takes the place of
    `weather.cold_share_per_c`, so that cold does not count twice."""
    cooling_kw_per_c: Amount = 0
    """Further power for each °C above `weather.cooling_above_c`."""
    base_kwh_per_km: Amount = 0
    """Added for each km on any road, whatever the speed and the load."""
    stop_go_ms2: Amount = 0
    """Urban stop-and-go loss as this × mass × distance, on urban roads; 0.078 is a fitted value."""
    climb_factor: Amount | None = None
    """Energy out of the pack for each unit of work against gravity. With `descent_factor`, it
    makes hills cost by their height alone, however steep they are."""
    descent_factor: Amount | None = None
    """Energy saved for each unit of work that gravity does. It goes with `climb_factor`."""
    climb_m_per_km: Annotated[Amount, Field(le=500)] = 0
    """Where the roads have no heights, each km climbs and descends this much."""
    energy_source: str = ""
    """Where the consumption figures come from, for reports."""
    fitted: FittedRange = FittedRange()

    @model_validator(mode="after")
    def _apply_preset(self) -> Self:
        if self.preset:
            self.take_defaults(PRESETS[self.preset].vehicle)
        return self

    @model_validator(mode="after")
    def _hills_give_nothing_free(self) -> Self:
        climb, descent = self.climb_factor, self.descent_factor
        if (climb is None) != (descent is None):
            raise ValueError("climb_factor and descent_factor go together; set both or neither")
        if (descent or 0) > (climb or 0):
            raise ValueError(
                f"descent_factor = {descent:g} would let a round trip over a hill charge the pack; "
                f"make it at most climb_factor = {climb:g}"
            )
        return self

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

"""The scenario file as frozen, typed sections."""

from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from scenarios.settings.fleet import CargoSettings, DaySettings, PolicySettings
from scenarios.settings.planner import PlannerSettings
from scenarios.settings.presets import PRESETS
from scenarios.settings.prices import EmissionSettings, EquipmentSettings, PriceSettings
from scenarios.settings.roads import RoadSettings
from scenarios.settings.section import Section
from scenarios.settings.stations import FastChargerSettings, StationSettings
from scenarios.settings.tables import OrderSettings, SiteSettings, TableSettings, TripLogSettings
from scenarios.settings.type_keys import group_by_type
from scenarios.settings.vehicle import VehicleSettings
from scenarios.settings.world import (
    CalendarSettings,
    DepotSettings,
    TariffSettings,
    TrafficSettings,
    UncertaintySettings,
    WearSettings,
    WeatherSettings,
)


class Settings(Section):
    """Every key of a scenario, with defaults filled in."""

    format: Literal[1] = 1
    """The version of the file format."""
    name: str = "scenario"
    """Shown in summaries and reports. Left out: the file's name."""
    note: str = ""
    """Shown under summaries and in reports, for sources and credits."""
    currency: str = "CNY"
    """Shown beside amounts; nothing is converted. With another, default prices draw a warning."""
    vehicle_types: dict[str, dict[str, Any]] = {}
    """`[vehicle_types.NAME]` holds keys of `vehicle`, `cargo`, `day`, `prices` and `policy` for one
    type of truck, as in `vehicle.payload_kg = 1000`. Once there is one, only the named types exist,
    and those sections are their defaults."""
    at_site: dict[str, Any] = {}
    """`[at_site.ID]` holds one station's, depot's or charger's own values, as in `packs = 8`. They
    replace those of its row in the sites table."""
    sites: SiteSettings = SiteSettings()
    orders: OrderSettings = OrderSettings()
    tables: TableSettings = TableSettings()
    trip_log: TripLogSettings = TripLogSettings()
    roads: RoadSettings = RoadSettings()
    vehicle: VehicleSettings = VehicleSettings()
    cargo: CargoSettings = CargoSettings()
    prices: PriceSettings = PriceSettings()
    policy: PolicySettings = PolicySettings()
    planner: PlannerSettings = PlannerSettings()
    day: DaySettings = DaySettings()
    stations: StationSettings = StationSettings()
    fast_chargers: FastChargerSettings = FastChargerSettings()
    depot: DepotSettings = DepotSettings()
    tariff: TariffSettings = TariffSettings()
    calendar: CalendarSettings = CalendarSettings()
    weather: WeatherSettings = WeatherSettings()
    traffic: TrafficSettings = TrafficSettings()
    wear: WearSettings = WearSettings()
    uncertainty: UncertaintySettings = UncertaintySettings()
    equipment: EquipmentSettings = EquipmentSettings()
    emissions: EmissionSettings = EmissionSettings()

    _grouped = field_validator("vehicle_types", mode="before")(group_by_type)

    @model_validator(mode="after")
    def _apply_preset(self) -> Self:
        if self.vehicle.preset:
            body = self.cargo.model_copy()  # the default section is shared
            body.take_defaults(PRESETS[self.vehicle.preset].cargo)
            self.__dict__["cargo"] = body.checked()
        return self

    @property
    def min_soc(self) -> float:
        """`policy.min_soc`, which follows `prices.deep_soc` unless it is set."""
        return self.prices.deep_soc if self.policy.min_soc is None else self.policy.min_soc

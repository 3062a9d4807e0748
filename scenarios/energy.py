"""Energy use, after equations 4 to 7 of Yang, Gan and Huang 2024.

The functions of plain floats are also compiled into the planner, so they stay free of objects.
"""

from dataclasses import dataclass

import numpy as np

from scenarios.arrays import Floats
from scenarios.conditions import WeatherEffect
from scenarios.settings.vehicle import VehicleSettings
from scenarios.travel import TravelTable

AIR_DENSITY_KG_M3 = 1.2041
GRAVITY_MS2 = 9.81
NEWTON_KM_PER_KWH = 3600.0
KMH_PER_MS = 3.6
TOLERANCE_KWH = 1e-9  # a charge this close to a limit is at the limit


def road_kwh(
    vehicle: VehicleSettings,
    load_kg: Floats | float,
    km: Floats,
    drag_km3_h2: Floats,
    urban_km: Floats,
    grade: Floats | float = 0.0,
) -> Floats:
    """Battery energy to move along stretches of road; negative where a descent charges the pack.

    `drag_km3_h2` is speed² × km, and `grade` is rise over run.
    """
    mass_kg = vehicle.curb_kg + load_kg
    angle = np.arctan(grade)
    if vehicle.climb_factor is not None and np.any(grade):
        rise_m = 1000 * km * np.sin(angle)
        flat_kwh = road_kwh(vehicle, load_kg, km * np.cos(angle), drag_km3_h2, urban_km)
        climb_m, descent_m = np.maximum(rise_m, 0), np.maximum(-rise_m, 0)
        return flat_kwh + height_kwh(vehicle, load_kg, climb_m, descent_m)
    drag = 0.5 * vehicle.drag_coefficient * AIR_DENSITY_KG_M3 * vehicle.frontal_area_m2
    slope_n = mass_kg * GRAVITY_MS2 * (np.sin(angle) + vehicle.rolling_coefficient * np.cos(angle))
    work_kwh = (drag * drag_km3_h2 / KMH_PER_MS**2 + slope_n * km) / NEWTON_KM_PER_KWH
    drawn = np.where(
        work_kwh > 0, vehicle.battery_factor * vehicle.motor_factor, vehicle.recuperation
    )
    stop_go_kwh = vehicle.stop_go_ms2 * mass_kg * urban_km / NEWTON_KM_PER_KWH
    return work_kwh * drawn + stop_go_kwh + vehicle.base_kwh_per_km * km


def hill_factors(vehicle: VehicleSettings) -> tuple[float, float]:
    """Pack energy for each unit of work against gravity and by it; on steep slopes, unless set."""
    if vehicle.climb_factor is None or vehicle.descent_factor is None:
        return vehicle.battery_factor * vehicle.motor_factor, vehicle.recuperation
    return vehicle.climb_factor, vehicle.descent_factor


def height_kwh(
    vehicle: VehicleSettings, load_kg: Floats | float, climb_m: Floats, descent_m: Floats
) -> Floats:
    """What climbing and descending add, by their height alone."""
    climb_factor, descent_factor = hill_factors(vehicle)
    weight_n = (vehicle.curb_kg + load_kg) * GRAVITY_MS2
    net_km = (climb_factor * climb_m - descent_factor * descent_m) / 1000
    return weight_n * net_km / NEWTON_KM_PER_KWH


def moving_kwh(
    vehicle: VehicleSettings,
    load_kg: Floats | float,
    km: Floats,
    drag_km3_h2: Floats,
    urban_km: Floats,
    has_heights: bool,
) -> Floats:
    """Energy to move, less auxiliary power and less any hills that are known one by one."""
    if (flat_kwh := vehicle.flat_kwh_per_km) is not None:
        return flat_kwh * km
    kwh = road_kwh(vehicle, load_kg, km, drag_km3_h2, urban_km)
    if has_heights or not vehicle.climb_m_per_km:
        return kwh
    usual_m = vehicle.climb_m_per_km * km
    return kwh + height_kwh(vehicle, load_kg, usual_m, usual_m)


@dataclass(frozen=True, eq=False)
class ArcEnergy:
    """An arc takes `empty_kwh + per_kg_kwh × load` on the flat; `hills` is the travel table's.

    Cold, noise and safety margins scale the flat part only: they do not change gravity.
    """

    empty_kwh: Floats
    per_kg_kwh: Floats
    hills: Floats | None = None

    def scaled(self, factor: float) -> "ArcEnergy":
        if factor == 1:
            return self
        return ArcEnergy(self.empty_kwh * factor, self.per_kg_kwh * factor, self.hills)


def arc_energy(
    vehicle: VehicleSettings,
    travel: TravelTable,
    slowdown: float = 1.0,
    weather: WeatherEffect | None = None,
) -> ArcEnergy:
    """Consumption between sites, with drives `slowdown` times as long; by default, when mild."""
    weather = weather or WeatherEffect(1.0, 0.0 if vehicle.burns_fuel else vehicle.auxiliary_kw)
    hills = travel.hills if vehicle.flat_kwh_per_km is None else None
    roads = (travel.km, travel.drag_km3_h2, travel.urban_km, hills is not None)
    empty_kwh = moving_kwh(vehicle, 0.0, *roads)
    per_kg_kwh = (moving_kwh(vehicle, vehicle.payload_kg, *roads) - empty_kwh) / vehicle.payload_kg
    auxiliary_kwh = weather.auxiliary_kw * travel.minutes * (slowdown / 60)
    return ArcEnergy(empty_kwh + auxiliary_kwh, per_kg_kwh, hills).scaled(weather.cold_factor)


def over_hills(
    level_kwh: float, full_kwh: float, whole_kwh: float, head_kwh: float, tail_kwh: float
) -> tuple[float, float]:
    """The charge on arrival and the lowest on the way, given an arc's three energies."""
    arrival_kwh = min(level_kwh - whole_kwh, full_kwh - max(tail_kwh, 0.0))
    return arrival_kwh, min(level_kwh - max(head_kwh, 0.0), arrival_kwh)


def deep_km(km: float, depart_kwh: float, arrive_kwh: float, deep_kwh: float) -> float:
    """Distance of an arc driven below `deep_kwh`, from the point where the charge crosses it."""
    low_kwh, high_kwh = min(depart_kwh, arrive_kwh), max(depart_kwh, arrive_kwh)
    if low_kwh >= deep_kwh - TOLERANCE_KWH:
        return 0.0
    if high_kwh <= deep_kwh:
        return km
    return km * (deep_kwh - low_kwh) / (high_kwh - low_kwh)

"""Energy use, after equations 4 to 7 of Yang, Gan and Huang 2024.

The functions of plain floats are also compiled into the planner, so they stay free of objects.
"""

from dataclasses import dataclass

import numpy as np

from scenarios.arrays import Floats
from scenarios.settings.fleet import VehicleSettings
from scenarios.travel import TravelTable

AIR_DENSITY_KG_M3 = 1.2041
GRAVITY_MS2 = 9.81
NEWTON_KM_PER_KWH = 3600.0
KMH_PER_MS = 3.6
TOLERANCE_KWH = 1e-9  # a charge this close to a limit is at the limit


def road_kwh(
    vehicle: VehicleSettings,
    load_kg: float,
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
    drag = 0.5 * vehicle.drag_coefficient * AIR_DENSITY_KG_M3 * vehicle.frontal_area_m2
    slope_n = mass_kg * GRAVITY_MS2 * (np.sin(angle) + vehicle.rolling_coefficient * np.cos(angle))
    work_kwh = (drag * drag_km3_h2 / KMH_PER_MS**2 + slope_n * km) / NEWTON_KM_PER_KWH
    drawn = np.where(
        work_kwh > 0, vehicle.battery_factor * vehicle.motor_factor, vehicle.recuperation
    )
    return work_kwh * drawn + vehicle.stop_go_ms2 * mass_kg * urban_km / NEWTON_KM_PER_KWH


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


def arc_energy(vehicle: VehicleSettings, travel: TravelTable, slowdown: float = 1.0) -> ArcEnergy:
    """Consumption between sites in mild weather, with drives `slowdown` times as long."""
    auxiliary_kw = 0.0 if vehicle.burns_fuel else vehicle.auxiliary_kw
    auxiliary_kwh = auxiliary_kw * travel.minutes * (slowdown / 60)
    if (flat_kwh := vehicle.flat_kwh_per_km) is not None:
        return ArcEnergy(flat_kwh * travel.km + auxiliary_kwh, np.zeros(travel.km.shape))
    sums = (travel.km, travel.drag_km3_h2, travel.urban_km)
    empty_kwh = road_kwh(vehicle, 0.0, *sums)
    per_kg_kwh = (road_kwh(vehicle, vehicle.payload_kg, *sums) - empty_kwh) / vehicle.payload_kg
    return ArcEnergy(empty_kwh + auxiliary_kwh, per_kg_kwh, travel.hills)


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

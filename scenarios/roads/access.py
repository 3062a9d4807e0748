"""The roads as one type of truck finds them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scenarios.arrays import Floats
from scenarios.roads.network import CLOSED, LOCAL, Flags, RoadNetwork
from scenarios.roads.tags import ROAD_CLASSES
from scenarios.settings.roads import RoadSettings
from scenarios.settings.vehicle import VehicleSettings

HEAVIEST_LIGHT_KG = 3500


class Bulk(NamedTuple):
    """All that a map asks of a truck."""

    gross_kg: float
    height_m: float  # 0 if it is not given

    @classmethod
    def of(cls, vehicle: VehicleSettings) -> "Bulk":
        return cls(vehicle.curb_kg + vehicle.payload_kg, vehicle.height_m or 0)

    @property
    def weight_class(self) -> int:
        """The column of a network's arrays that holds for this truck."""
        return int(self.gross_kg > HEAVIEST_LIGHT_KG)


@dataclass(frozen=True, eq=False)
class Access:
    """By edge: whether a truck may drive it, whether only to call there, and its speed."""

    allowed: Flags
    local: Flags
    kmh: Floats


def access_for(network: RoadNetwork, roads: RoadSettings, bulk: Bulk) -> Access:
    """Where and how fast a truck of this bulk may drive."""
    column = bulk.weight_class
    allowed = (network.access[:, column] != CLOSED) & (network.max_height_m >= bulk.height_m)
    allowed &= network.max_local_kg[:, column] >= bulk.gross_kg
    local = (network.access[:, column] == LOCAL) | (network.max_kg[:, column] < bulk.gross_kg)
    return Access(allowed, allowed & local, _speeds_kmh(network, roads, column))


def _speeds_kmh(network: RoadNetwork, roads: RoadSettings, column: int) -> Floats:
    if roads.speed_kmh:
        return np.full(len(network.km), roads.speed_kmh)
    table = roads.class_kmh.model_dump()
    kmh = np.array([table.get(name, table["other"]) for name in ROAD_CLASSES])[network.road_class]
    if roads.posted_speeds:
        limit_kmh = network.limit_kmh[:, column]
        kmh = np.where(np.isnan(limit_kmh), kmh, limit_kmh)
    return np.minimum(kmh, roads.max_speed_kmh)

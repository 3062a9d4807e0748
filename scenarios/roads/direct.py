"""Travel tables without a road network: from a matrix, or from straight lines."""

from typing import TYPE_CHECKING

import numpy as np

from scenarios.arrays import Floats
from scenarios.errors import InputError, warn
from scenarios.roads.doubts import warn_of_distances
from scenarios.roads.network import great_circle_km
from scenarios.roads.positions import positions, require_positions
from scenarios.settings import Settings
from scenarios.sites import Sites
from scenarios.tables.matrix import read_matrix
from scenarios.travel import TravelTable
from scenarios.wording import shown_path

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_SPEED_KMH = 50.0
SHORTER_DIRECTION_NOTE = "The shorter direction of each pair stands for both."


def measure_directly(settings: Settings, sites: Sites, frame: "pd.DataFrame | None") -> TravelTable:
    """The table at one speed everywhere."""
    roads = settings.roads
    km, note = _distances_km(settings, sites, frame)
    speed_kmh = roads.speed_kmh or DEFAULT_SPEED_KMH
    notes = [f"{note}, at {speed_kmh:g} km/h."]
    if roads.shorter_direction:
        km = np.minimum(km, km.T)
        notes.append(SHORTER_DIRECTION_NOTE)
    if roads.elevation and roads.grades:
        raise InputError(
            f"roads.elevation = {roads.elevation}: heights need a road network to follow. "
            "Set roads.file or roads.download, or set roads.grades = false."
        )
    return TravelTable(km, km * (60 / speed_kmh), km * speed_kmh**2, km, notes=tuple(notes))


def _distances_km(
    settings: Settings, sites: Sites, frame: "pd.DataFrame | None"
) -> tuple[Floats, str]:
    roads = settings.roads
    if roads.detour_factor:
        require_positions(sites)
        if roads.detour_factor < 1:
            warn(
                f"roads.detour_factor = {roads.detour_factor:g} makes roads shorter than straight "
                "lines. For 30% longer, write 1.3."
            )
        note = f"Distances are straight lines times {roads.detour_factor:g}"
        return _straight_km(sites) * roads.detour_factor, note
    if roads.matrix or frame is not None:
        km = read_matrix(settings, sites, frame)
        warn_of_distances(
            km, sites, shown_path(roads.matrix) if roads.matrix else "the matrix DataFrame"
        )
        source = roads.matrix.name if roads.matrix else "the given matrix"
        return km, f"Distances are those of {source}"
    if len(sites.stores):
        raise InputError(
            f"{sites.source} has stores, but the scenario has no roads. Under [roads], set one of "
            "file (a road network), matrix (a table in km), download = true, "
            "or detour_factor = 1.3 (straight lines times that factor)."
        )
    return np.nan_to_num(_straight_km(sites)), "No stores, so no roads: straight lines"


def _straight_km(sites: Sites) -> Floats:
    points = positions(sites)
    return great_circle_km(points[:, None], points[None, :])

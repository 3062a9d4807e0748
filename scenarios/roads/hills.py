"""What grades add to the energy of each path."""

import numpy as np

from scenarios.arrays import Floats
from scenarios.energy import road_kwh
from scenarios.roads.heights import Profile
from scenarios.roads.routing import Forest
from scenarios.settings.vehicle import VehicleSettings
from scenarios.travel import HEAD, TAIL, WHOLE


class Hills:
    """Each edge's energy, in a column for the empty truck and one for the full.

    Energy is convex in the load, so the straight line between the two never understates it.
    With `backwards`, paths are driven from their end to their start.
    """

    def __init__(
        self,
        profile: Profile,
        vehicle: VehicleSettings,
        speed_kmh: Floats,
        urban: Floats,
        backwards: bool = False,
    ) -> None:
        self._payload_kg, self._backwards = vehicle.payload_kg, backwards
        roads = vehicle, profile.km, speed_kmh[profile.edge], urban[profile.edge]
        piece_kwh = _energy_kwh(*roads, -profile.grade if backwards else profile.grade)
        first = profile.first_piece[:-1]
        self._flat_kwh = np.add.reduceat(_energy_kwh(*roads, 0 * profile.grade), first)
        self._kwh = np.add.reduceat(piece_kwh, first)
        running_kwh = np.cumsum(piece_kwh, axis=0)
        running_kwh -= (running_kwh - piece_kwh)[first][profile.edge]
        self._lowest_kwh = np.minimum.reduceat(running_kwh, first)
        self._highest_kwh = np.maximum.reduceat(running_kwh, first)

    def along(self, forest: Forest) -> Floats:
        """The rows of `TravelTable.hills` for the forest's origins."""
        whole, lowest, highest = forest.extremes(self._kwh, self._lowest_kwh, self._highest_kwh)
        # The costliest last part begins where the running sum was lowest.
        head, tail = highest, whole - lowest
        if self._backwards:
            head, tail = tail, head
        hills = np.empty((*whole.shape[:2], 3, 2))
        hills[:, :, WHOLE], hills[:, :, HEAD], hills[:, :, TAIL] = whole, head, tail
        hills -= forest.sums(self._flat_kwh)[:, :, None]
        hills[..., 1] = (hills[..., 1] - hills[..., 0]) / self._payload_kg
        return hills


def _energy_kwh(
    vehicle: VehicleSettings, km: Floats, speed_kmh: Floats, urban: Floats, grade: Floats
) -> Floats:
    # A map's km is the run. Along the slope itself, lifting takes exactly weight × rise and
    # rolling no less than on the flat, so a round trip over hills is never the cheaper one.
    slope_km = km * np.hypot(1, grade)
    auxiliary_kwh = vehicle.auxiliary_kw * km / speed_kmh
    return np.column_stack(
        [
            road_kwh(vehicle, load_kg, slope_km, km * speed_kmh**2, km * urban, grade)
            + auxiliary_kwh
            for load_kg in (0.0, vehicle.payload_kg)
        ]
    )

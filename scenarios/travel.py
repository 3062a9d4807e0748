"""The travel table: all that planner and world know of the roads."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scenarios.arrays import Floats

# What grades add to an arc's energy on the flat: over the whole arc, over its costliest first
# part (the battery must last that long), and over its costliest last part (a pack that filled
# up on a descent arrives that far below full).
WHOLE, HEAD, TAIL = range(3)

# What stands for a pair with no road: beyond any day and battery, yet finite, so that sums and
# products with it stay numbers.
NO_ROAD_KM = 1e6
NO_ROAD_MIN = 1e6


@dataclass(frozen=True, eq=False)
class TravelTable:
    """Sums along the path from each site (row) to each other (column), on free roads.

    None of them need keep the triangle inequality.

    Attributes:
        km: Distance; `NO_ROAD_KM` where there is no road, even by way of other sites.
        minutes: Driving time; `NO_ROAD_MIN` where there is no road.
        drag_km3_h2: Speed² × km, which air resistance is proportional to.
        urban_km: Distance on urban roads; without road classes, all of `km`.
        hills: What grades add for one type of vehicle, by (from, to, `WHOLE` | `HEAD` | `TAIL`,
            kWh when empty | kWh for each kg); None on the flat.
        snap_m: How far each site was moved to reach a road, in metres; None without a map.
        notes: How the roads were understood.
    """

    km: Floats
    minutes: Floats
    drag_km3_h2: Floats
    urban_km: Floats
    hills: Floats | None = None
    snap_m: Floats | None = None
    notes: tuple[str, ...] = ()

    @property
    def has_road(self) -> NDArray[np.bool_]:
        """Whether a truck can get from each site (row) to each other (column)."""
        return self.km < NO_ROAD_KM

"""What the shifts of one subfleet share on one day."""

from dataclasses import dataclass

from sim.world.fleet.routes.subfleet import Subfleet


@dataclass(slots=True, eq=False)
class Workday:
    subfleet: Subfleet  # in the day's weather and on its terms
    number: int
    is_counted: bool
    midnight_min: float
    travel_noise: list[float]  # by the site driven to
    service_noise: list[float]

    @property
    def end_min(self) -> float:
        """When the trucks should be home."""
        return self.midnight_min + self.subfleet.end_min

"""The replications of one job, and their figures with intervals."""

from dataclasses import dataclass
from functools import cached_property

from sim.studies.evidence.intervals import Estimate, summarise
from sim.world import is_random
from sim.world.run.job import Job
from sim.world.run.outcome import Figures, Replication


@dataclass(frozen=True, eq=False)
class Sample:
    job: Job
    replications: tuple[Replication, ...]

    @property
    def reps(self) -> int:
        return len(self.replications)

    @cached_property
    def exact(self) -> bool:
        """Whether nothing is random, so that one replication tells all."""
        return not is_random(self.job.scenario)

    def figures(self, station: str | None = None) -> list[Figures]:
        """The fleet's figures, or a station's, in each replication."""
        return [
            each.metrics if station is None else each.stations[station]
            for each in self.replications
        ]

    @cached_property
    def metrics(self) -> dict[str, Estimate]:
        return summarise(self.figures(), self.exact)

    @cached_property
    def stations(self) -> dict[str, dict[str, Estimate]]:
        return {
            station: summarise(self.figures(station), self.exact)
            for station in self.replications[0].stations
        }

    def at(self, station: str | None) -> dict[str, Estimate]:
        """A station's estimates, or for `None` the fleet's."""
        return self.metrics if station is None else self.stations[station]

    def estimates(self, figure: str) -> dict[str | None, Estimate]:
        """A figure of the fleet, under `None`, or of each station, under its id."""
        of_stations = any(figure in own for own in self.stations.values())
        if figure in self.metrics and (self.job.plan or not of_stations):
            return {None: self.metrics[figure]}
        return {station: figures[figure] for station, figures in self.stations.items()}

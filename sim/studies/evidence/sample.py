"""The replications of one job, and their figures with intervals."""

from dataclasses import dataclass
from functools import cached_property

from sim.studies.evidence import rare
from sim.studies.evidence.intervals import (
    UNSEEN_EVENTS,
    Estimate,
    at_least,
    count_difference,
    mean_interval,
    paired_differences,
    summarise,
)
from sim.world import is_random
from sim.world.run.job import Job
from sim.world.run.outcome import Figures, Replication

_MONEY_AND_NAMES = ("name", "note", "currency", "prices", "equipment", "tariff", "emissions")
_HEADLINES = ("cost_per_day", "late_share", "stranded_share", "wait_min", "lost_share")


@dataclass(frozen=True, eq=False)
class Sample:
    job: Job
    replications: tuple[Replication, ...]
    longer: Job | None = None  # what was run in place of `job`, to let the stock settle
    effects: tuple[rare.Effect, ...] = ()

    @property
    def job_run(self) -> Job:
        return self.longer or self.job

    @property
    def reps(self) -> int:
        return len(self.replications)

    @cached_property
    def exact(self) -> bool:
        """Whether nothing is random, so that one replication tells all."""
        return not self.effects and not is_random(self.job.scenario)

    def figures(self, station: str | None = None) -> list[Figures]:
        """The fleet's figures, or a station's, in each replication."""
        return [
            each.metrics if station is None else each.stations[station]
            for each in self.replications
        ]

    @cached_property
    def metrics(self) -> dict[str, Estimate]:
        return self._estimate(None)

    @cached_property
    def stations(self) -> dict[str, dict[str, Estimate]]:
        return {station: self._estimate(station) for station in self.replications[0].stations}

    def at(self, station: str | None) -> dict[str, Estimate]:
        """A station's estimates, or for `None` the fleet's."""
        return self.metrics if station is None else self.stations[station]

    def estimates(self, figure: str) -> dict[str | None, Estimate]:
        """A figure of the fleet, under `None`, or of each station, under its id."""
        of_stations = any(figure in own for own in self.stations.values())
        if figure in self.metrics and (self.job.plan or not of_stations):
            return {None: self.metrics[figure]}
        return {station: figures[figure] for station, figures in self.stations.items()}

    def differences(self, other: "Sample", station: str | None = None) -> dict[str, Estimate]:
        """How far each figure lies above that of `other`, in the replications that both have."""
        exact, reps = self.exact and other.exact, min(self.reps, other.reps)
        own, others = (each.figures(station)[:reps] for each in (self, other))
        differences = paired_differences(own, others, exact)
        if not exact and self._drives_otherwise(other, station):
            for name in own[0].trials.keys() & differences:
                reaches = count_difference(name, own, others)
                differences[name] = at_least(differences[name], *reaches)
            for sample, figures in ((self, own), (other, others)):
                for name, size in rare.event_sizes(sample.job_run, station, figures).items():
                    reach = UNSEEN_EVENTS * size
                    differences[name] = at_least(differences[name], reach, reach)
        for kind in (rare.Outages, rare.Breakdowns):
            pair = [
                next((each for each in sample.effects if isinstance(each.events, kind)), None)
                for sample in (self, other)
            ]
            if any(pair):
                differences = {
                    name: _allowing_for_effects(difference, *pair, station=station, name=name)
                    for name, difference in differences.items()
                }
        return differences

    @cached_property
    def doubts(self) -> list[str]:
        """A clause for each kind of rare event that can matter more than the run shows."""
        if self.reps < 2:
            return []
        places = [None, *self.replications[0].stations]
        plain = {place: summarise(self.figures(place), self.exact) for place in places}
        return [
            f"the run expects only {effect.events}, so the intervals allow for more than it met"
            for effect in self.effects
            if not effect.is_left_out
            and effect.unseen_share(None) == 1
            and any(
                effect.interval(place, name).low > own[name].high - own[name].mean
                for place, own in plain.items()
                for name in _HEADLINES
                if name in own
            )
        ]

    def _estimate(self, station: str | None) -> dict[str, Estimate]:
        figures = self.figures(station)
        estimates = summarise(figures, self.exact)
        if self.exact:
            return estimates
        for name, size in rare.event_sizes(self.job_run, station, figures).items():
            estimates[name] = at_least(estimates[name], 0.0, UNSEEN_EVENTS * size)
        for effect in self.effects:
            for name, plain in estimates.items():
                added = effect.interval(station, name)
                if effect.is_left_out:
                    estimate = rare.plus(plain, added)
                else:
                    estimate = rare.allowing_for(plain, added, effect.unseen_share(station))
                estimates[name] = rare.within_range(name, estimate, plain)
        return estimates

    def _drives_otherwise(self, other: "Sample", station: str | None) -> bool:
        """False where the two differ only in prices, so that no event can tell them apart."""
        ours, theirs = self.job.scenario, other.job.scenario
        if any(
            value != getattr(theirs.settings, section)
            for section, value in ours.settings
            if section not in _MONEY_AND_NAMES
        ) or (station and ours.refill_site(station) != theirs.refill_site(station)):
            return True
        return any(
            own.values[name] != others.values[name]
            for own, others in zip(self.figures(), other.figures(), strict=False)
            for name in ("km_per_day", "kwh_per_day", "swaps_per_day", "deep_km_per_day")
        )


def _allowing_for_effects(
    difference: Estimate, *pair: rare.Effect | None, station: str | None, name: str
) -> Estimate:
    """Events that only one of two variants has are rarer still, so all may have been missed."""
    own, others = pair
    count = min(len(effect.added) for effect in pair if effect)
    ours, theirs = (effect.values(station, name) if effect else [0.0] * count for effect in pair)
    added = mean_interval(a - b for a, b in zip(ours, theirs, strict=False))
    share = own.unseen_share(station) if own and others and own.events == others.events else 1.0
    return rare.allowing_for(difference, added, share)

"""What `compare` found."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sim.studies.compare.ranking import Ranking
from sim.studies.compare.variants import Variant
from sim.studies.evidence import wording
from sim.studies.evidence.intervals import Estimate, flatten, is_clear
from sim.studies.evidence.results import Result, figure_groups, frame, with_result_help
from sim.studies.evidence.sample import Sample
from sim.studies.evidence.verdicts import LOSS_LIMIT, common_mishaps
from sim.studies.simulate.result import Simulation
from sim.studies.simulate.sentences import has_days_off

if TYPE_CHECKING:
    import pandas as pd

_REASONS_SHOWN = 3
_ALL_RIVALS_SHOWN = 4  # of more, only the best and the two ends


@with_result_help
@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """What `compare` found. `scenario` and `plan` are those of the first variant.

    Attributes:
        {result}
    """

    _samples: Mapping[Variant, Sample]

    @property
    def best(self) -> str:
        """The name of the best variant: of those that are not `out`, the one with the lowest
        total cost that is clearly below the first of them, or else that first one.
        """
        return self._ranking.best.name

    @property
    def out(self) -> dict[str, str]:
        """Why a variant cannot be the best, by its name, for those that fail more than another."""
        return {variant.name: reason for variant, reason in self._ranking.out.items()}

    @cached_property
    def simulations(self) -> dict[str, Simulation]:
        """Each variant's own result, by its name."""
        return {variant.name: Simulation(sample) for variant, sample in self._samples.items()}

    @property
    def ok(self) -> bool:
        is_sound = not self._ranking.failures[self._ranking.best]
        return is_sound and all(simulation.ok for simulation in self.simulations.values())

    @cached_property
    def variants(self) -> "pd.DataFrame":
        """A row for each variant: the keys set, its standing, and the fleet's figures."""
        rows = [
            {"variant": variant.name, **variant.changes}
            | {"best": variant is self._ranking.best, "out": self._ranking.out.get(variant)}
            | flatten(sample.metrics)
            for variant, sample in self._samples.items()
        ]
        return frame(rows, ["variant"], "variant")

    @cached_property
    def differences(self) -> "pd.DataFrame":
        """A row for each later variant and figure. `clear` marks an interval that excludes 0."""
        rows = [
            {"variant": variant.name, "station": station, "figure": name}
            | {"value": self._samples[variant].at(station)[name].mean}
            | flatten({"difference": estimate})
            | {"clear": is_clear(estimate, self._exact)}
            for variant, places in list(self._differences.items())[1:]
            for station, figures in places.items()
            for name, estimate in figures.items()
            if station is not None or self.plan
        ]
        return frame(rows, ["variant", "station", "figure"])

    @cached_property
    def stations(self) -> "pd.DataFrame":
        """A row for each variant and station."""
        return self._stacked("stations", "station")

    @cached_property
    def depots(self) -> "pd.DataFrame":
        """A row for each variant and depot."""
        return self._stacked("depots", "depot")

    @cached_property
    def vehicle_types(self) -> "pd.DataFrame":
        """A row for each variant and type of truck."""
        return self._stacked("vehicle_types", "vehicle_type")

    def tables(self) -> "dict[str, pd.DataFrame]":
        names = ("variants", "differences", "stations", "depots", "vehicle_types")
        return {name: getattr(self, name) for name in names}

    def _stacked(self, group: str, index: str) -> "pd.DataFrame":
        rows = [
            {"variant": variant.name, index: member, **flatten(figures)}
            for variant, sample in self._samples.items()
            for member, figures in figure_groups(sample)[group].items()
        ]
        return frame(rows, ["variant", index])

    @cached_property
    def _ranking(self) -> Ranking:
        return Ranking(self._samples)

    @cached_property
    def _exact(self) -> bool:
        return all(sample.exact for sample in self._samples.values())

    @cached_property
    def _differences(self) -> dict[Variant, dict[str | None, dict[str, Estimate]]]:
        """From the first variant."""
        return {each: _differences(sample, self._sample) for each, sample in self._samples.items()}

    def _content(self) -> dict[str, Any]:
        station, figure = self._ranking.criterion
        return {
            "best": self.best,
            "ranked_on": {"figure": figure, "station": station},
            "variants": [self._entry(*pair) for pair in self._samples.items()],
        }

    def _entry(self, variant: Variant, sample: Sample) -> dict[str, Any]:
        differences = self._differences[variant]
        return {
            "name": variant.name,
            "set": variant.changes,
            "out": self._ranking.out.get(variant),
            "metrics": sample.metrics,
            "difference": differences[None],
            **figure_groups(sample),
            "station_differences": {at: own for at, own in differences.items() if at is not None},
            "plan": sample.job.plan and sample.job.plan.to_dict(),
        }

    @property
    def answer(self) -> str:
        short = [name for name, own in self.simulations.items() if not own.ok]
        sentences = [
            self._verdict_sentence(),
            self._flaw_sentence(),
            self._effects_sentence(),
            *self._out_sentences(),
            self._days_off_sentence(),
            f"Stores go unserved under {wording.listing(short)}." if short else "",
            *self._caveats(self._samples.values()),
        ]
        return " ".join(filter(None, sentences))

    @cached_property
    def _criterion(self) -> tuple[str | None, str]:
        """As a sentence names it: the total is the bill where nothing else has a price."""
        station, figure = self._ranking.criterion
        is_bill = station is None and all(
            sample.metrics[figure].mean == sample.metrics["cost_per_day"].mean
            for sample in self._samples.values()
        )
        return station, "cost_per_day" if is_bill else figure

    def _verdict_sentence(self) -> str:
        ranking, (station, figure) = self._ranking, self._criterion
        what = wording.noun(figure)[0].removeprefix("the ")
        what += "" if station is None else f" at {wording.site(self.scenario, station)}"
        if station is None and not ranking.has_fleet:
            return "The variants have no fleet and no station in common, so none is ranked."
        if not ranking.rivals:
            return f"The best variant is {self.best}: every other fails more."
        if self.reps == 1 and not self._exact:
            return f"No variant can be told from {self.best}."
        others = "other " * bool(ranking.out)
        of_those = "Of those that fail least, " * bool(ranking.out)
        if ranking.best is ranking.first:
            text = f"no {others}variant has a clearly lower {what} than {self.best}"
        elif ranking.has_close_rival():
            text = f"the variant with the lowest {what}, where that is clear, is {self.best}"
        else:
            text = f"the variant with the lowest {what} is {self.best}"
        return wording.sentence(of_those + text)

    def _flaw_sentence(self) -> str:
        """The best of a bad lot is not good."""
        best = self._ranking.best
        flaws = [failure.text for failure in self._ranking.failures[best]]
        flaws = flaws or common_mishaps(self._samples[best], apart_from=["deep_share"])
        flaws += [
            f"at {wording.site(best.scenario, station)} "
            f"{wording.percent(share)} of {wording.SHARES['lost_share']}"
            for station, figures in self._samples[best].stations.items()
            if not self._ranking.has_fleet
            and (share := figures["lost_share"].mean) > LOSS_LIMIT.bound
        ]
        return f"Even there, {wording.listing(flaws, most=3)}." if flaws else ""

    def _effects_sentence(self) -> str:
        ranking = self._ranking
        if not ranking.rivals or (self._criterion[0] is None and not ranking.has_fleet):
            return ""
        ranked = sorted(ranking.rivals, key=ranking.score)
        shown = [each for each in (ranking.best, ranked[0], ranked[-1]) if each in ranked]
        shown += ranked if len(ranked) <= _ALL_RIVALS_SHOWN else []
        effects = [self._effects(variant) for variant in dict.fromkeys(shown)]
        return f"Against {ranking.first.name}, {'; '.join(effects)}."

    def _effects(self, variant: Variant) -> str:
        station, figure = self._criterion
        places = _differences(self._samples[variant], self._samples[self._ranking.first])
        own = places[station]
        if not any(abs(each.mean) > 0 for place in places.values() for each in place.values()):
            return f"{variant.name} changes no figure at all"
        unit = self.scenario.settings.currency if station is None else ""
        effects = [wording.change(figure, own[figure], unit)]
        effects += [
            wording.change(name, estimate)
            for name, estimate in own.items()
            if name in (*wording.SHARES, "most_trucks", "co2_kg_per_day")
            and name != figure
            and is_clear(estimate, self._exact)
        ]
        return f"{variant.name} changes {wording.listing(effects, most=8)}"

    def _out_sentences(self) -> list[str]:
        reasons = [f"{name} is out: {reason}." for name, reason in self.out.items()]
        hidden = len(reasons) - _REASONS_SHOWN
        more = f"So {'is' if hidden == 1 else 'are'} {hidden} more." if hidden > 0 else ""
        return [*reasons[:_REASONS_SHOWN], more]

    def _days_off_sentence(self) -> str:
        sample = self._samples[self._ranking.best]
        if not sample.job.plan or not any(map(has_days_off, self._samples.values())):
            return ""
        working = sample.metrics["cost_per_working_day"].mean
        return (
            f"Daily costs count days off; the best variant's working day is billed {working:,.2f}."
        )


def _differences(sample: Sample, base: Sample) -> dict[str | None, dict[str, Estimate]]:
    """The fleet's, under `None`, and those of each station that both have."""
    places = (None, *(at for at in sample.stations if at in base.stations))
    return {place: sample.differences(base, place) for place in places}

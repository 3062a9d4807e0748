"""Station designs, and the grid of them that `capacity` searches."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import NamedTuple

from scenarios.errors import InputError
from scenarios.scenario import Scenario
from scenarios.settings.prices import EquipmentSettings
from scenarios.wording import counted
from sim.studies.evidence import wording
from sim.studies.evidence.targets import tidy
from sim.studies.running.options import is_whole

MAX_DESIGNS = 100_000
MAX_COUNT = 100_000

Counts = int | str | Iterable[int]

_SPAN = re.compile(r"(\d{1,9})(?:(?:\.{2,3}|-|~|:)(\d{1,9}))?")


class Design(NamedTuple):
    """A station's equipment."""

    lanes: int
    packs: int
    chargers: int

    def __str__(self) -> str:
        nouns = ("lane", "pack", "charger")
        return wording.listing([counted(*pair) for pair in zip(self, nouns, strict=True)])

    def cost(self, prices: EquipmentSettings) -> float:
        """What owning it costs a day."""
        return (
            self.lanes * prices.lane_day
            + self.packs * prices.pack_day
            + self.chargers * prices.charger_day
        )


def equipped(scenario: Scenario, designs: Mapping[str, Design]) -> Scenario:
    """`scenario` with a design built at each station named."""
    for station, design in designs.items():
        scenario = scenario.with_station(station, design._asdict())
    return scenario


def parse_counts(name: str, counts: Counts) -> tuple[int, ...]:
    """The numbers in `10`, `"6..14"`, `"6,8,10"` or `range(6, 15)`, in rising order."""
    if isinstance(counts, str):
        spans = [_SPAN.fullmatch(part) for part in tidy(counts).split(",")]
        ranges = [
            range(int(span[1]), int(span[2] or span[1]) + 1) if span else () for span in spans
        ]
        given: Iterable[object] = (n for each in ranges for n in each) if all(ranges) else ()
    else:
        given = counts if isinstance(counts, Iterable) else [counts]
    values = list(islice(given, MAX_COUNT + 1))
    whole = [int(value) for value in values if is_whole(value)]  # type: ignore[call-overload]
    if not values or len(whole) < len(values) or not 1 <= min(whole) <= max(whole) <= MAX_COUNT:
        raise InputError(
            f"{name} = {counts!r}: give whole numbers from 1 to {MAX_COUNT:,}, as one number, a "
            "rising range such as 6..14, or a list such as 6,8,10."
        )
    return tuple(sorted(set(whole)))


@dataclass(frozen=True)
class Grid:
    """The counts to try. Without `chargers`, there is one a pack, up to `most_chargers`."""

    lanes: Sequence[int]
    packs: Sequence[int]
    chargers: Sequence[int] | None
    most_chargers: int | None = None

    def designs(self) -> list[Design]:
        """Every combination, but for those with more chargers than packs to put in them."""
        size = len(self.lanes) * len(self.packs) * len(self.chargers or [None])
        if size > MAX_DESIGNS:
            raise InputError(
                f"The lanes, packs and chargers make {size:,} designs, and the limit is "
                f"{MAX_DESIGNS:,}. Give narrower ranges."
            )
        designs = [
            Design(lanes, packs, chargers)
            for lanes, packs in product(self.lanes, self.packs)
            for chargers in self.chargers or [min(packs, self.most_chargers or packs)]
            if chargers <= packs
        ]
        if not designs:
            raise InputError(
                f"Every design has more chargers than its packs, of which the most is "
                f"{max(self.packs)}. Try fewer chargers or more packs."
            )
        return designs

"""A site's equipment, and the grid of designs that `capacity` searches."""

import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, Self

import numpy as np

from scenarios.arrays import Floats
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
Powers = float | str | Iterable[float]

# Each key that can be sized, and the key of `equipment` that prices it.
PRICE_KEYS = {
    "lanes": "lane_day",
    "packs": "pack_day",
    "chargers": "charger_day",
    "plugs": "fast_plug_day",
    "site_kw": "grid_kw_day",
}

_SPAN = re.compile(r"(\d{1,9})(?:(?:\.{2,3}|-|~|:)(\d{1,9}))?")
_DECIMAL = re.compile(r"\d{0,9}\.\d{1,6}")


class Design(tuple[Any, ...]):
    """`lanes`, `packs` and `chargers`, or a fast charger's `plugs`; and `site_kw` if sized."""

    lanes: int
    packs: int
    chargers: int
    plugs: int
    site_kw: float
    _fields: tuple[str, ...]

    def __new__(cls, **amounts: float) -> Self:
        design = super().__new__(cls, (int(n) if n == int(n) else n for n in amounts.values()))
        design._fields = tuple(amounts)
        vars(design).update(design._asdict())
        return design

    def __getnewargs_ex__(self) -> tuple[tuple[()], dict[str, Any]]:
        return (), self._asdict()

    def __repr__(self) -> str:
        return f"Design({', '.join(f'{key}={n}' for key, n in self._asdict().items())})"

    def __str__(self) -> str:
        return wording.listing([_amount(key, n) for key, n in self._asdict().items()])

    def _asdict(self) -> dict[str, Any]:
        return dict(zip(self._fields, self, strict=True))

    def _replace(self, **amounts: float) -> "Design":
        return Design(**self._asdict() | amounts)

    def cost(self, prices: EquipmentSettings) -> float:
        """What owning it costs a day."""
        return float(sum(n * getattr(prices, PRICE_KEYS[key]) for key, n in self._asdict().items()))


def _amount(key: str, amount: float) -> str:
    return f"{amount:,g} kW" if key == "site_kw" else counted(int(amount), key.removesuffix("s"))


def equipped(scenario: Scenario, designs: Mapping[str, Design]) -> Scenario:
    """`scenario` with a design built at each site named."""
    for site, design in designs.items():
        scenario = scenario.with_station(site, design._asdict())
    return scenario


def parse_counts(name: str, counts: Counts) -> tuple[int, ...]:
    """The numbers in `10`, `"6..14"`, `"6,8,10"` or `range(6, 15)`, in rising order."""
    values = _listed(counts)
    if not values or not all(is_whole(value) and 1 <= value <= MAX_COUNT for value in values):
        raise InputError(
            f"{name} = {counts!r}: give whole numbers from 1 to {MAX_COUNT:,}, as one number, a "
            "rising range such as 6..14, or a list such as 6,8,10."
        )
    return tuple(sorted(set(map(int, values))))


def parse_powers(powers: Powers) -> tuple[float, ...]:
    """The same for kW, which need not be whole; none for `"auto"`."""
    if isinstance(powers, str) and tidy(powers) == "auto":
        return ()
    values = _listed(powers)
    are_numbers = all(isinstance(n, numbers.Real) and not isinstance(n, bool) for n in values)
    if not values or not are_numbers or not all(0.001 <= n <= MAX_COUNT for n in values):
        raise InputError(
            f"site_kw = {powers!r}: give auto, or kW above 0 and up to {MAX_COUNT:,} as one "
            "number, a rising range such as 50..200, or a list such as 7.5,11,22."
        )
    return tuple(sorted(set(map(float, values))))


def _listed(given: object) -> list[Any]:
    """Nothing where a text cannot be read, or where there are too many."""
    if isinstance(given, str):
        parts = [_read(part) for part in tidy(given).split(",")]
        given = (value for part in parts for value in part) if all(parts) else ()
    values = list(islice(given if isinstance(given, Iterable) else [given], MAX_COUNT + 1))
    return values if len(values) <= MAX_COUNT else []


def _read(text: str) -> Sequence[float]:
    if span := _SPAN.fullmatch(text):
        return range(int(span[1]), int(span[2] or span[1]) + 1)
    return [float(text)] if _DECIMAL.fullmatch(text) else []


def ladder(most: float, step_share: float) -> list[int]:
    """Whole numbers from 1 to `most`, in steps of 1 or of that share, whichever is larger."""
    steps = [1]
    while steps[-1] < most:
        steps.append(min(steps[-1] + max(int(steps[-1] * step_share), 1), math.ceil(most)))
    return steps


class DesignGrid:
    """Every combination of some amounts, cheapest first, but for chargers without a pack.

    With `chargers_kept`, a design has the one number of chargers given, or else one a pack.
    """

    def __init__(
        self,
        amounts: Mapping[str, Sequence[float]],
        prices: EquipmentSettings,
        chargers_kept: bool = False,
    ) -> None:
        self.amounts = amounts
        self.keys = tuple(amounts)
        rows = np.stack(np.meshgrid(*amounts.values()), axis=-1).reshape(-1, len(amounts))
        if "chargers" in amounts:
            packs, chargers = (rows[:, self.keys.index(key)] for key in ("packs", "chargers"))
            if chargers_kept:
                np.minimum(chargers, packs, out=chargers)
            rows = rows[chargers <= packs]
            if not len(rows):
                raise InputError(
                    "Every design has more chargers than its packs, of which the most is "
                    f"{max(amounts['packs'])}. Try fewer chargers or more packs."
                )
        costs = rows @ [getattr(prices, PRICE_KEYS[key]) for key in self.keys]
        self.rows: Floats = rows[np.lexsort([*rows.T[::-1], costs.round(9)])].astype(float)

    def __len__(self) -> int:
        return len(self.rows)

    def __str__(self) -> str:
        spans = []
        for key, column in zip(self.keys, self.rows.T, strict=True):
            tried = np.unique(column).tolist()
            most = _amount(key, tried[-1])
            if tried[2:] and set(np.diff(tried)) == {1}:
                spans.append(f"{tried[0]:,g} to {most}")
            elif tried[4:]:
                spans.append(f"{len(tried)} steps from {tried[0]:,g} to {most}")
            else:
                spans.append(wording.listing([*(f"{n:,g}" for n in tried[:-1]), most], "or"))
        return wording.listing(spans)

    def design(self, row: Floats) -> Design:
        return Design(**dict(zip(self.keys, row.tolist(), strict=True)))

    def rank(self, design: Design) -> int | None:
        ranks = np.flatnonzero((self.rows == design).all(axis=1))
        return int(ranks[0]) if len(ranks) else None

    def step(self, design: Design, keys: Sequence[str], steps: int) -> Design | None:
        """The design so many steps away in each of `keys`, if the grid has it."""
        changes = {}
        for key in keys:
            tried = np.unique(self.rows[:, self.keys.index(key)])
            place = int(np.searchsorted(tried, getattr(design, key))) + steps
            if not 0 <= place < len(tried):
                return None
            changes[key] = float(tried[place])
        moved = design._replace(**changes)
        return None if self.rank(moved) is None else moved

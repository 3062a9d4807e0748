"""What is costly to work out, and so is kept in the cache."""

from dataclasses import dataclass

from scenarios.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Snaps:
    """Each site's junction, with the evidence for messages, so that a cached run gives them too."""

    junction: Ints
    moved_m: Floats
    swapped_m: Floats  # how far it would be moved with lat and lon exchanged
    datum_doubt: str


@dataclass(frozen=True, eq=False)
class Stops:
    """Where one type of truck stops for each site, and how far that is from the site."""

    junction: Ints
    moved_m: Floats


@dataclass(frozen=True, eq=False)
class Chains:
    """Sums along the chain of each pair that has no road of its own."""

    sums: Floats


@dataclass(frozen=True, eq=False)
class PathSums:
    """The costly part of a travel table."""

    sums: Floats  # km, minutes, drag and urban km, each from row to column
    hills: Floats | None
    heights_used: bool
    guessed_stops: int

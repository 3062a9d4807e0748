"""What a table leaves out: pairs marked as having no road, and the way back."""

import math
import re
from dataclasses import replace

import numpy as np

from scenarios.arrays import Floats
from scenarios.errors import warn
from scenarios.settings.roads import RoadSettings
from scenarios.tables.matrix.measures import Entries
from scenarios.travel import NO_ROAD_KM
from scenarios.wording import counted

_TIMES_USUAL = 100
_MOST_MARKERS = 4
_BEYOND_A_DAY = 1000  # km or minutes


def without_markers(entries: Entries, roads: RoadSettings) -> tuple[Entries, list[str]]:
    """`entries` with infinity in place of each number that stands for no road, and a note."""
    values = entries.values
    is_number = np.isfinite(values) & ~np.eye(len(values), dtype=bool)
    marked = is_number & (values >= NO_ROAD_KM / entries.unit.scale)
    if roads.no_road is not None:
        marked |= is_number & np.isin(values, roads.no_road)
    else:
        marked |= is_number & (values >= _least_marker(entries, values[is_number & ~marked]))
    if not marked.any():
        return entries, []
    markers = ", ".join(f"{marker:.10g}" for marker in np.unique(values[marked])[-_MOST_MARKERS:])
    note = (
        f"Among the {entries.measure.name}s of {entries.place}, {markers} is taken to mean no "
        f"road, for {counted(marked.sum(), 'pair')}."
    )
    if roads.no_road is None:
        note += " roads.no_road lists such markers; [] reads them as numbers."
    return replace(entries, values=np.where(marked, np.inf, values)), [note]


def _least_marker(entries: Entries, numbers: Floats) -> float:
    """The number from which on all are markers; infinite if none is.

    Being 100 times the usual entry is not enough: so is the drive to a mall full of stores.
    """
    least, doubtful, rest = math.inf, [], numbers[numbers > 0]
    for _ in range(_MOST_MARKERS):
        top = rest.max(initial=0)
        rest = rest[rest < top]
        if not len(rest) or not (
            _is_conventional(top) or top * entries.unit.scale >= _BEYOND_A_DAY
        ):
            break
        stands_apart = top >= 2 * rest.max()
        is_vast = top >= _TIMES_USUAL * np.median(rest)
        if is_vast and (stands_apart or _is_conventional(top)):
            least = top
        elif is_vast or (stands_apart and _is_conventional(top)):
            doubtful.append(top)
    if top := max((number for number in doubtful if number < least), default=0):
        warn(
            f"{entries.place} gives {top:.10g} for {counted(np.sum(numbers == top), 'pair')}, far "
            "above its usual entry, and that is driven as listed. If it means no road, set "
            f"roads.no_road = [{top:.10g}]; if not, set roads.no_road = []."
        )
    return least


def _is_conventional(number: float) -> bool:
    """Whether a number is all nines, or the largest of an integer type."""
    all_nines = re.fullmatch(r"9{3,}(\.9+)?", f"{number:.12g}")
    return bool(all_nines) or number in (2**15 - 1, 2**16 - 1, 2**31 - 1, 2**32 - 1)


def is_one_way(values: Floats) -> bool:
    """Whether a table gives each pair in one direction only, and means both.

    The other direction is left out or 0. A few one-way roads that make a round are meant as such.
    """
    given = values > 0
    np.fill_diagonal(given, False)
    if not given.any() or (given & given.T & (np.isfinite(values) | np.isfinite(values.T))).any():
        return False
    roads = given & np.isfinite(values)
    is_whole = not (np.isnan(values) & np.isnan(values.T) & ~np.eye(len(values), dtype=bool)).any()
    # In a triangle, some site has roads out and none in.
    return bool(roads.any() and (is_whole or (roads.any(axis=1) != roads.any(axis=0)).any()))


def mirrored(values: Floats) -> Floats:
    """`values` with the way back as long as the way there."""
    return np.fmax(values, values.T)

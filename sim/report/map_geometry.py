"""Sites, streets and driven paths in km east and north of the map's centre."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scenarios.arrays import Floats
from scenarios.vehicle_types import DEFAULT_TYPE
from sim.report.run import Run

Arc = tuple[str, str, str]  # the type that drives it, and its ends

GAP = np.full((1, 2), np.nan)  # between two lines of one trace

_KM_A_DEGREE = 111.2
_DETAIL = 1 / 3000  # the smallest bend that is kept, as a share of the map's side


class MapGeometry:
    def __init__(self, run: Run) -> None:
        self._stored = run.stored.geometry
        degrees = np.array([(site["lon"], site["lat"]) for site in run.sites.values()])
        self._origin = np.array([degrees[0, 0], degrees[:, 1].mean()])
        points = self.project(degrees)
        self.sites: dict[str, Floats] = dict(zip(run.sites, points, strict=True))
        self._tolerance_km = np.ptp(points, axis=0).max() * _DETAIL
        self._streets = {_arc(each): each["points"] for each in self._stored["arcs"]}
        self._paths: dict[Arc, Floats] = {}

    def road_outline(self) -> str:
        """The network as one SVG path; empty if there is none."""
        points = self.project(joined(map(np.array, self._stored["roads"])))
        is_gap = np.isnan(points[:, 0])
        pens = np.where(np.roll(is_gap, 1), "M", "L")[~is_gap].tolist()
        rounded = points[~is_gap].round(3).tolist()
        return "".join(f"{pen}{x},{y}" for pen, (x, y) in zip(pens, rounded, strict=True))

    def path(self, leg: Mapping[str, Any]) -> Floats:
        """The streets of a leg, or a straight line where none are stored."""
        arc = _arc(leg)
        if arc not in self._paths:
            streets = self._streets.get(arc)
            line = self.project(streets) if streets else [self.sites[site] for site in arc[1:]]
            self._paths[arc] = self._thinned(np.array(line))
        return self._paths[arc]

    def project(self, degrees: ArrayLike) -> Floats:
        offsets = (np.asarray(degrees, dtype=float) - self._origin + 180) % 360 - 180
        return offsets * _KM_A_DEGREE * [np.cos(np.radians(self._origin[1])), 1]

    def _thinned(self, line: Floats) -> Floats:
        if len(line) <= 2:
            return line
        import shapely

        whole = shapely.linestrings(line)
        thinned = shapely.simplify(whole, self._tolerance_km, preserve_topology=False)
        points = shapely.get_coordinates(thinned)
        return points if len(points) > 1 else line[[0, -1]]


def _arc(row: Mapping[str, Any]) -> Arc:
    return row.get("vehicle_type", DEFAULT_TYPE), row["from"], row["to"]


def is_located(run: Run) -> bool:
    return all(site["lat"] is not None for site in run.sites.values())


def joined(lines: Iterable[Floats]) -> Floats:
    return np.vstack([np.empty((0, 2)), *(part for line in lines for part in (line, GAP))])


def distances_km(line: Floats) -> Floats:
    """How far along `line` each of its points lies."""
    return np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())


def cut_short(line: Floats, km: float) -> Floats:
    """The first `km` of `line`."""
    along = distances_km(line)
    end = [np.interp(km, along, line[:, side]) for side in (0, 1)]
    return np.vstack([line[: max(np.searchsorted(along, km), 1)], end])

"""Signs that a matrix does not hold the distances or the times between these sites."""

import numpy as np

from scenarios.arrays import Floats
from scenarios.errors import InputError, warn
from scenarios.roads.network import great_circle_km
from scenarios.roads.places import positions, straight_km
from scenarios.sites import Sites
from scenarios.tables.cells import listed
from scenarios.tables.matrix.measures import UNIT_NAMES, Entries

# Medians over the pairs of sites.
_USUAL_DETOUR = 1.4  # road over straight line
_LEAST_DETOUR, _LIKELY_DETOUR, _MOST_DETOUR = 0.9, 20, 500
_USUAL_KM, _LEAST_KM, _LIKELY_KM, _MOST_KM = 10, 0.05, 300, 1000  # without coordinates
_USUAL_KMH, _POSSIBLE_KMH, _LIKELY_KMH = 35, (2, 300), (5, 130)

_APART_KM = 0.02
_FAR_APART_KM = 1
_LEAST_SHARE_OF_STRAIGHT = 0.7
_SNAPPING_KM = 2  # sites are moved to a road before they are measured
_MOST_SHORT_SHARE = 0.08  # of the usual row; shuffled sites give about 0.2
_ELSEWHERE_KM = 0.3


def check_distances(distances: Entries, sites: Sites) -> None:
    """Refuse distances in the wrong unit or of other sites, and warn of doubtful ones."""
    km, straight = distances.converted, straight_km(sites)
    given = np.isfinite(km) & (km > 0)
    if not given.any():
        if len(sites) > 1 and not (km == 0).all():
            raise InputError(
                f"{distances.place} has no road between any two sites. Fill in the distances."
            )
        if (straight > _SNAPPING_KM).any():
            raise InputError(f"{distances.place} gives 0 for every pair. Fill in the distances.")
    elif (apart := given & (straight > _APART_KM)).any():
        _check_detours(distances, km[apart], straight[apart], sites)
        _check_places(distances, km, straight, sites)
    else:
        _check_lengths(distances, float(np.median(km[given])))
    _warn_of_short_pairs(km, straight, sites, distances.place)


def _check_detours(distances: Entries, km: Floats, straight: Floats, sites: Sites) -> None:
    detours = km / straight
    detour = float(np.median(detours))
    finding = f"its usual distance is {detour:,.{0 if detour > 10 else 3}f} times the straight line"
    if detour > _LIKELY_DETOUR:
        remedy = _other_unit(distances, detour / _USUAL_DETOUR, 3)
        _doubt(distances, finding, remedy or "Check the coordinates.", detour > _MOST_DETOUR)
        return
    # Snapping can make any road between neighbours shorter than the straight line.
    far = detours[straight > _FAR_APART_KM]
    too_short = len(far) and np.median(far) < _LEAST_DETOUR and detour < _LEAST_DETOUR
    if too_short or detour < 1 / _LIKELY_DETOUR**2:
        other = _other_unit(distances, detour / _USUAL_DETOUR, 1.5)
        remedy = other or f"Check the coordinates in {sites.source}, or measure the distances anew."
        certain = detour < 1 / _LIKELY_DETOUR**2 or not distances.unit.is_set
        _doubt(distances, f"{finding}, and no road is shorter than that", remedy, certain)


def _check_places(distances: Entries, km: Floats, straight: Floats, sites: Sites) -> None:
    """Refuse a table in which most sites are closer to several others than they can be."""
    short = (km > 0) & (km < _LEAST_SHARE_OF_STRAIGHT * straight - _ELSEWHERE_KM)
    if np.median(short.sum(axis=1)) >= max(2, _MOST_SHORT_SHARE * len(sites)):
        finding = f"{short.mean():.0%} of its distances are far shorter than the straight line"
        remedy = (
            "So it is not of these sites: check that its ids, or the order of its points, are "
            f"those of {sites.source}."
        )
        _doubt(distances, finding, remedy, certain=not distances.unit.is_set)


def _check_lengths(distances: Entries, usual_km: float) -> None:
    unit = distances.unit
    finding = f"its usual distance is {usual_km:,.6g} km"
    remedy = _other_unit(distances, usual_km / _USUAL_KM, 100) or "Check the distances."
    if usual_km > _MOST_KM or usual_km < _LEAST_KM:
        _doubt(distances, finding, remedy, usual_km > 5 * _MOST_KM or not unit.is_set)
    elif usual_km > _LIKELY_KM and not (unit.is_set or unit.is_stated):
        _doubt(distances, finding, remedy, certain=False)


def check_times(times: Entries, km: Floats) -> None:
    """Refuse times that give speeds which no truck drives, and warn of unlikely ones."""
    minutes = times.converted
    both = np.isfinite(km) & np.isfinite(minutes) & (km > 0)
    if not both.any():
        if (np.isfinite(km) & (km > 0)).any():
            raise InputError(f"{times.place} has no time for any road. Fill in the times.")
        return
    kmh = 60 / max(float(np.median(minutes[both] / km[both])), 1e-9)
    if not _LIKELY_KMH[0] <= kmh <= _LIKELY_KMH[1]:
        remedy = _other_unit(times, _USUAL_KMH / kmh, 4) or "Check the units of both."
        finding = f"its times and the distances give a usual speed of {kmh:,.1f} km/h"
        _doubt(times, finding, remedy, not _POSSIBLE_KMH[0] <= kmh <= _POSSIBLE_KMH[1])


def _other_unit(entries: Entries, excess: float, tolerance: float) -> str:
    """Advice to take a unit that makes values `excess` times smaller, within `tolerance` times."""
    measure = entries.measure
    misses = {
        name: abs(np.log(excess * scale / entries.unit.scale))
        for name, scale in measure.scales.items()
        if name != entries.unit.name
    }
    # Feet and metres lie too close to tell apart, and metres are by far the likelier.
    name = min(misses, key=lambda name: misses[name] + (name == "ft"))
    if misses[name] > np.log(tolerance):
        return ""
    return (
        f"If the {measure.name}s are in {UNIT_NAMES[name]}, set "
        f'roads.{measure.unit_key} = "{name}".'
    )


def _doubt(entries: Entries, finding: str, remedy: str, certain: bool) -> None:
    message = f"{entries.place}: read in {UNIT_NAMES[entries.unit.name]}, {finding}. {remedy}"
    if certain:
        raise InputError(message)
    warn(message)


def _warn_of_short_pairs(km: Floats, straight: Floats, sites: Sites, place: str) -> None:
    """Warn of a matrix for sites that have since moved, and of 0 for unknown."""
    from_first = np.where(np.isfinite(km[0]), km[0], np.nan)
    # Two sites at one place are equally far from a third.
    zeros = (km == 0) & (np.abs(from_first - from_first[:, None]) > _SNAPPING_KM)
    doubts = {
        "0 km, though they lie apart. Fill in the distance, or set roads.no_road = [0]": zeros,
        "less than the straight line. If sites have moved, measure the distances anew": (
            km < _LEAST_SHARE_OF_STRAIGHT * straight - _SNAPPING_KM
        ),
    }
    for doubt, pairs in doubts.items():
        if pairs.any():
            origin = pairs.any(axis=1).argmax()
            targets = listed(sites.ids[site] for site in np.flatnonzero(pairs[origin]))
            warn(f"{place}: from site {sites.ids[origin]} to site {targets} it gives {doubt}.")
            return


def check_order(points: Floats, sites: Sites, place: str, max_snap_m: float) -> None:
    """Refuse a router's reply whose (lon, lat) `points` are not the sites, in their order."""
    away_km = np.nan_to_num(great_circle_km(points[:, None], positions(sites)), nan=np.inf)
    own_km = np.where(np.isinf(away_km.diagonal()), 0, away_km.diagonal())
    # A point may snap to a road beside a neighbour, but then no other point suits its own site.
    exchanged = own_km > 5 * np.maximum(away_km.min(axis=0), away_km.min(axis=1))
    wrong = (own_km > max_snap_m / 1000) | (exchanged & (own_km > _ELSEWHERE_KM))
    if wrong.any():
        site = wrong.argmax()
        remedy = "If the router only moved it that far to a road, raise roads.max_snap_m."
        if exchanged[site]:
            remedy = f"It lies at site {sites.ids[away_km[site].argmin()]}."
        raise InputError(
            f"{place}: its point {site + 1} is {own_km[site]:,.1f} km from site {sites.ids[site]}, "
            f"which has that place in {sites.source}. {remedy} Ask the router for the sites in the "
            "order of the sites table."
        )

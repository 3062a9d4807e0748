"""Which margin acts on which failure."""

from collections.abc import Iterator
from dataclasses import replace

from sim.studies.evidence.sample import Sample
from sim.studies.evidence.targets import Verdict
from sim.studies.evidence.verdicts import Judgement
from sim.studies.harden.margins import Margins

_STEPS = (0.05, 0.1, 0.2, 0.3, 0.45, 0.7, 1.0, 1.5)
_FIRST_TOLL_KM = 2.0
_LONG_WAIT_MIN = 10


def stricter(margins: Margins, judgement: Judgement, km_price: float) -> Margins:
    """One step more of each lever that acts on what keeps a plan from passing."""
    faults = list(_faults(judgement))
    stations = {station for _, station in faults if station is not None}
    figures = {figure for figure, station in faults if station is None}
    levers = {lever for figure in figures for lever in _levers(figure, judgement.sample)}
    for lever in levers:
        now = getattr(margins, lever)
        margins = margins.with_margin(lever, next((step for step in _STEPS if step > now), now))
    if not stations and "time_slack" in levers:
        waits = {at: own["wait_min"].mean for at, own in judgement.sample.stations.items()}
        stations = {at for at, wait_min in waits.items() if wait_min > _LONG_WAIT_MIN}
    tolls = dict(margins.tolls)
    for station in stations:
        tolls[station] = tolls.get(station, 0) * 1.5 + _FIRST_TOLL_KM * (km_price or 1)
    return replace(margins, tolls=tuple(sorted(tolls.items())))


def _faults(judgement: Judgement) -> Iterator[tuple[str, str | None]]:
    """Each figure that must come down, with its station if it has one."""
    for failure in judgement.failures:
        yield failure.figure, failure.place if failure.kind == "station" else None
    for check in judgement.checks:
        is_open = check.verdict != Verdict.MEETS or judgement.meets  # met, but not confirmed
        if is_open and check.target.is_ceiling and check.estimate.mean > 0:
            yield check.target.figure, check.station


def _levers(figure: str, sample: Sample) -> list[str]:
    if figure.startswith(("late", "overtime")):
        return ["time_slack"]
    if figure.startswith(("unserved", "missed", "pending")):
        causes = {"energy_margin": "stranded_share", "time_slack": "overtime_share"}
        return [
            "load_margin",
            *(each for each, sign in causes.items() if sample.metrics[sign].mean),
        ]
    return ["energy_margin"]

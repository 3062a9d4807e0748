"""The report's sections, in the order of the page."""

from collections.abc import Callable, Sequence

from sim.report.blocks import PageSection
from sim.report.map_geometry import is_located
from sim.report.run import Run
from sim.report.sections import (
    bill,
    capacity,
    comparison,
    depot,
    events,
    fleet,
    hardening,
    location,
    robustness,
    route_map,
    stations,
    trucks,
)
from sim.report.truck_days import truck_days

_NO_MAP = " There is no map, since sites lack coordinates."
_STUDIES: dict[str, Callable[[Run], list[PageSection]]] = {
    "capacity": capacity.sections,
    "comparison": comparison.sections,
    "hardening": hardening.sections,
    "location": location.sections,
    "robustness": robustness.sections,
}


def build_sections(run: Run, days: Sequence[int]) -> list[PageSection]:
    """The sections that have something to show, with `days` replayed."""
    sections = [
        events.warnings_section(run),
        events.unserved_section(run),
        *(_STUDIES[run.study](run) if run.study in _STUDIES else ()),
        _day_section(run, days),
        fleet.section(run),
        bill.section(run),
        stations.section(run),
        depot.section(run),
        events.events_section(run),
    ]
    return [section for section in sections if section.blocks]


def _day_section(run: Run, days: Sequence[int]) -> PageSection:
    replayed = [truck_days(run, day) for day in days]
    makers = (route_map.chart, trucks.charge_chart, trucks.timeline_chart) if all(replayed) else ()
    no_map = _NO_MAP if makers and not is_located(run) else ""
    return PageSection(
        "day",
        "One day",
        [
            *(make(run, replayed) for make in makers),
            stations.day_chart(run, days),
            depot.day_chart(run, days),
        ],
        (run.source + no_map).strip(),
    )

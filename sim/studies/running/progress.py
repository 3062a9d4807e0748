"""One rising share for a whole study, and a word at the start if it will be long."""

import math
import os
import time

from scenarios.progress import Progress
from scenarios.scenario import Scenario
from scenarios.wording import counted

STATIONS_USED = 4  # by a fleet, roughly, before there is a plan to tell

_LONG_S = 30
_TELL_AGAIN_TIMES = 5  # as when a first plan turns out not to do
_RESERVE = 0.15  # of the work done, which a search is always taken to have left

# Rough seconds on one core. Only their ratios matter once some work has been timed.
_LEG_S, _CUSTOMER_S, _REPLAN_S = 4e-5, 3e-5, 0.2
_SEARCH_S_PER_STORE, _ITERATION_S = 0.03, 2e-5
_TIMED_FROM_S = 5


class StudyProgress:
    """Work is counted in expected seconds on one core."""

    def __init__(self, report: Progress | None, workers: int | None) -> None:
        self._report = report or (lambda label, share: None)
        self._cores = min(workers or os.cpu_count() or 1, os.cpu_count() or 1)
        self._share = self._done_s = self._left_s = 0.0
        self._is_known = False
        self._began = time.monotonic()
        self._told_s = 0.0  # the wait of which the user was told

    def expect(self, seconds: float, is_known: bool = False) -> None:
        """Say how much work the study has left. A search can only guess that."""
        self._left_s, self._is_known = seconds, is_known
        self._warn_if_long()

    def begin(self, label: str, seconds: float) -> None:
        """Start a stage, which may be more than was expected of the whole."""
        reserve_s = 0.0 if self._is_known else _RESERVE * (self._done_s + seconds)
        if seconds + reserve_s > self._left_s * (1 + 1e-9):
            self.expect(seconds + reserve_s, self._is_known)
        self._report(label, self._share)

    def advance(self, label: str, seconds: float) -> None:
        if self._left_s > 0:
            self._share += (1 - self._share) * min(seconds / self._left_s, 1)
        self._done_s += seconds
        self._left_s = max(self._left_s - seconds, 0)
        self._warn_if_long()
        self._report(label, self._share)

    def stage(self, seconds: float) -> Progress:
        """For a stage that reports its own share, as the planner does."""
        reached = 0.0
        self.begin("Planning", seconds)

        def report(label: str, share: float) -> None:
            nonlocal reached
            if label.startswith("Compiling"):
                self._told_s = math.inf  # that is a notice itself, and spoils the timing
            self.advance(label, max(share - reached, 0) * seconds)
            reached = max(reached, share)

        return report

    def _warn_if_long(self) -> None:
        spent_s = time.monotonic() - self._began
        is_timed = min(spent_s, self._done_s) > _TIMED_FROM_S
        wait_s = self._left_s * (spent_s / self._done_s if is_timed else 1 / self._cores)
        if wait_s > max(_LONG_S, _TELL_AGAIN_TIMES * self._told_s):
            self._told_s = wait_s
            self._report(
                f"This will take about {_duration(wait_s)}. Fewer days or replications, or more "
                "workers, make it shorter.",
                self._share,
            )


def _duration(seconds: float) -> str:
    minutes = max(round(seconds / 60), 1)
    return counted(minutes, "minute") if minutes < 120 else counted(round(minutes / 60), "hour")


def day_s(scenario: Scenario, stations: int | None = None) -> float:
    """What one simulated day takes, with the customers of all stations or of so many."""
    sites = scenario.sites
    customers = [_customers_a_day(scenario, station) for station in sites.refill_ids]
    busiest = sorted(customers, reverse=True)[:stations]
    replanning_s = _REPLAN_S if len(sites.stores) and scenario.settings.policy.replan else 0
    return (len(sites.stores) + 2) * _LEG_S + sum(busiest) * _CUSTOMER_S + replanning_s


def search_s(stores: int, seconds: float | None = None, iterations: int | None = None) -> float:
    """What one run of the planner takes, which `seconds` or `iterations` may bound."""
    if iterations is not None:
        return min(iterations * _ITERATION_S, math.inf if seconds is None else seconds)
    return stores * _SEARCH_S_PER_STORE if seconds is None else seconds


def _customers_a_day(scenario: Scenario, station: str) -> float:
    traffic, log = scenario.refill_site(station).traffic, scenario.tables.arrivals.get(station)
    if log is None:
        return 24 * traffic.arrivals_per_hour * traffic.scale
    return len(log.arrive_min) * traffic.scale / (scenario.data_days or 1)

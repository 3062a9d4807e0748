"""A site's own events, which are worked through only when the world needs the site."""

import heapq
import itertools
import math
from collections.abc import Callable
from typing import Any

import simpy


class Agenda:
    """Most of what happens at a station concerns no truck, so it can wait until one looks.

    That saves SimPy's cost for each event, and all the work at a site that nobody looks at.
    While a truck is there, `watchers` is above 0 and the agenda keeps step with the world.
    """

    def __init__(self, env: simpy.Environment) -> None:
        self.now = 0.0
        self.watchers = 0
        self._env = env
        self._due: list[tuple[float, int, Callable[[Any], None], Any]] = []
        self._order = itertools.count()
        self._first_order = itertools.count(-(2**62))
        self._alarm_min = math.inf

    def at(self, time_min: float, action: Callable[[Any], None], subject: Any) -> None:
        """Call `action(subject)` then. Events of one instant keep the order of these calls."""
        heapq.heappush(self._due, (time_min, next(self._order), action, subject))

    def post(self, action: Callable[[Any], None], subject: Any) -> None:
        """News from the world, which comes before the site's own events of this instant."""
        heapq.heappush(self._due, (self._env.now, next(self._first_order), action, subject))
        if self.watchers:
            self.catch_up()

    def catch_up(self, with_this_instant: bool = True) -> None:
        """Work through all that is due by the world's clock."""
        now = self._env.now
        self._run(now if with_this_instant else math.nextafter(now, -math.inf))
        self.now = max(self.now, now)
        self.keep_watch()

    def keep_watch(self) -> None:
        """Have the world wake the agenda for its next event, if a truck may be waiting for it."""
        if self.watchers and self._due and self._due[0][0] < self._alarm_min:
            self._alarm_min = self._due[0][0]
            minutes = max(self._alarm_min - self._env.now, 0.0)
            self._env.timeout(minutes, self._alarm_min).callbacks.append(self._ring)

    def _ring(self, alarm: simpy.Event) -> None:
        if alarm.value == self._alarm_min:
            self._run(self._alarm_min)
            self._alarm_min = math.inf
            self.keep_watch()

    def _run(self, end_min: float) -> None:
        due, pop = self._due, heapq.heappop
        while due and due[0][0] <= end_min:
            self.now, _, action, subject = pop(due)
            action(subject)

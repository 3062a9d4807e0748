"""What every part of one replication shares."""

from collections.abc import Callable, Generator
from typing import Any

import simpy

from sim.world.run.days import Days
from sim.world.run.job import Job
from sim.world.run.random_streams import RandomStreams
from sim.world.run.records import COLUMNS, Sink

TOLERANCE_MIN = 1e-6  # a time this close to a limit is at the limit

Process = Generator[simpy.Event, Any, None]


class Context:
    def __init__(self, job: Job, rep: int, sink: Sink | None) -> None:
        self.job = job
        self.rep = rep
        self.scenario = job.scenario
        self.settings = job.scenario.settings
        self.env = simpy.Environment(0.0)
        self.days = Days(job)
        self.streams = RandomStreams(job.seed, rep)
        self._sink = sink
        # Empty without a sink, so `if context.rows:` guards the building of every row.
        self.rows: dict[str, list[tuple[Any, ...]]] = {name: [] for name in COLUMNS if sink}
        self.logs_legs = bool(self.rows) or job.tally_stops

    def until(self, time_min: float) -> simpy.Timeout:
        minutes = time_min - self.env.now
        return simpy.Timeout(self.env, minutes if minutes > 0 else 0.0)

    def call_at(self, time_min: float, action: Callable[[], None]) -> None:
        self.until(time_min).callbacks.append(lambda _: action())

    def note(
        self, day: int, vehicle: str, time_min: float, site: str, event: str, reason: str
    ) -> None:
        """Record something that did not go to plan."""
        if self.rows:
            self.rows["events"].append((self.rep, day, vehicle, time_min, site, event, reason))

    def hand_over_rows(self) -> None:
        for name, rows in self.rows.items():
            if rows and self._sink:
                self.rows[name] = []
                self._sink(name, rows)

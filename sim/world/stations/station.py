"""A swap station: one queue, first come first served, for a lane and a ready pack."""

import math
from collections import deque
from dataclasses import dataclass

import simpy

from scenarios.prices import rates, split_tiers
from sim.world.energy.packs import Pack
from sim.world.run.context import Context
from sim.world.stations.rack import Rack
from sim.world.stations.tally import StationTally


@dataclass(slots=True, eq=False)
class Visit:
    """A vehicle at a station. Other customers have no name, no `done` and at first no pack."""

    arrive_min: float
    soc_in: float
    counted: bool
    vehicle: str = ""
    pack: Pack | None = None  # the one in the vehicle
    done: simpy.Event | None = None  # succeeds when the truck has swapped or left
    is_waiting: bool = False
    packless_mark_min: float = 0.0  # the station's two clocks when it joined the queue
    outage_mark_min: float = 0.0
    start_min: float = math.nan
    handed_in: Pack | None = None
    above_kwh: float = 0.0  # received in each price tier
    below_kwh: float = 0.0
    depth: float = 0.0  # of the cycle that the swap ended
    wear_cost: float = 0.0


class Station:
    def __init__(self, context: Context, site: int) -> None:
        self.site = site
        self.id = context.scenario.sites.ids[site]
        self.settings = context.scenario.station(self.id)
        self.rack = Rack(context, self.settings, self.serve)
        self.tally = StationTally(context, self.settings, self.rack)
        self.queue: deque[Visit] = deque()
        self._in_lanes: list[Pack] = []  # handed in by the swaps under way
        self.opens_min = math.inf if self.settings.closed else None  # None within opening hours
        self.repaired_min: float | None = None  # None unless there is an outage
        self._context = context
        self._env = context.env
        self._rates = rates(context.settings)
        self._deep_soc = context.settings.prices.deep_soc
        self._swap_min = self.settings.swap_min
        self._swap_min_per_kwh = self.settings.swap_min_per_kwh
        self._lanes = self.settings.lanes or math.inf
        # Clocks that run while the head of the queue lacks a pack, or waits out an outage.
        self._packless_min = self._outage_min = self._clocked_min = 0.0
        self._is_packless = self._is_down = False
        self._recorded_stock: tuple[float, ...] = ()
        self.serve()

    @property
    def is_open(self) -> bool:
        return self.opens_min is None and self.repaired_min is None

    @property
    def is_busy(self) -> bool:
        return bool(self.queue or self._in_lanes or self.rack.chargers.plugged)

    @property
    def has_spare_pack(self) -> bool:
        return self.rack.ready > len(self.queue)

    def pack_wait_min(self) -> float:
        """Roughly how long a vehicle that came now would wait for a pack."""
        return self.rack.expected_wait_min(len(self.queue), self._in_lanes)

    def arrive(self, visit: Visit, patience_min: float = math.inf) -> None:
        """Let a vehicle swap, queue or leave. Only trucks wait for the station to open."""
        if visit.counted:
            self.tally.arrivals += 1
            if self.opens_min is not None:
                self.tally.closed += 1
            elif self.rack.ready <= len(self.queue):
                self.tally.stockouts += 1
        if not self.queue and self._can_swap():
            self._start_swap(visit)
        elif patience_min <= 0 or (self.opens_min is not None and not visit.vehicle):
            self._leave(visit)
        else:
            self._join_queue(visit, patience_min)
        self.serve()

    def serve(self) -> None:
        """Start every swap that can start. Call this after any change to the station."""
        queue = self.queue
        if queue:
            self._run_clocks()
            while queue and self._can_swap():
                self._start_swap(self._end_wait(queue.popleft()))
            self._is_down = not self.is_open
            self._is_packless = not self._is_down and self.rack.ready < 1
        if self._context.rows:
            self._record_stock()

    def send_queue_away(self) -> None:
        while self.queue:
            self._leave(self.queue.popleft())
        self.serve()

    def _can_swap(self) -> bool:
        return (
            self.rack.ready >= 1
            and len(self._in_lanes) < self._lanes
            and self.opens_min is None
            and self.repaired_min is None
        )

    def _join_queue(self, visit: Visit, patience_min: float) -> None:
        self._run_clocks()
        visit.is_waiting = True
        visit.packless_mark_min, visit.outage_mark_min = self._packless_min, self._outage_min
        self.queue.append(visit)
        if patience_min < math.inf:
            self._env.timeout(patience_min, visit).callbacks.append(self._lose_patience)

    def _run_clocks(self) -> None:
        now = self._env.now
        if self._is_packless:
            self._packless_min += now - self._clocked_min
        elif self._is_down:
            self._outage_min += now - self._clocked_min
        self._clocked_min = now

    def _end_wait(self, visit: Visit) -> Visit:
        visit.is_waiting = False
        if visit.counted:
            self.tally.add_wait(
                visit.arrive_min,
                self._env.now - visit.arrive_min,
                self._packless_min - visit.packless_mark_min,
                self._outage_min - visit.outage_mark_min,
            )
        return visit

    def _lose_patience(self, timer: simpy.Event) -> None:
        visit = timer.value
        if visit and visit.is_waiting:
            self.queue.remove(visit)
            self._leave(visit)
            self.serve()

    def _leave(self, visit: Visit) -> None:
        visit.is_waiting = False
        if self._context.rows:
            self._record(visit, self._env.now, visit.soc_in, 0.0, "left")
        if visit.done:
            visit.done.succeed()

    def _start_swap(self, visit: Visit) -> None:
        now = visit.start_min = self._env.now
        fresh = self.rack.take()
        out_kwh = fresh.issued_kwh = fresh.level_kwh
        soc_out = out_kwh / fresh.capacity_kwh
        if visit.pack:
            spent, visit.pack = visit.pack, fresh
        else:
            # The pool stays closed: another customer hands in the twin of the pack taken.
            spent = fresh
            spent.level_kwh = visit.soc_in * spent.capacity_kwh
        above_kwh, below_kwh = visit.above_kwh, visit.below_kwh = split_tiers(
            spent.level_kwh, out_kwh, self._deep_soc * spent.capacity_kwh
        )
        visit.handed_in = spent
        visit.depth, visit.wear_cost = self._context.packs.end_cycle(spent)
        cost = above_kwh * self._rates.swap_kwh + below_kwh * self._rates.swap_deep_kwh
        minutes = self._swap_min + self._swap_min_per_kwh * (above_kwh + below_kwh)
        if visit.counted:
            self.tally.add_swap(visit.arrive_min, minutes, cost, visit.wear_cost, visit.vehicle)
        if self._context.rows:
            self._record(visit, now + minutes, soc_out, cost, "swapped")
        if minutes:
            self._in_lanes.append(spent)
            self._env.timeout(minutes, visit).callbacks.append(self._free_lane)
        else:
            self._end_swap(visit)

    def _free_lane(self, timer: simpy.Event) -> None:
        assert timer.value is not None
        self._in_lanes.remove(timer.value.handed_in)
        self._end_swap(timer.value)
        self.serve()

    def _end_swap(self, visit: Visit) -> None:
        assert visit.handed_in is not None
        self.rack.put(visit.handed_in, visit.counted)
        if visit.done:
            visit.done.succeed()

    def _record(
        self, visit: Visit, end_min: float, soc_out: float, cost: float, outcome: str
    ) -> None:
        self._context.rows["swaps"].append((
            self._context.rep, self.id, visit.vehicle, visit.arrive_min, visit.start_min, end_min,
            visit.soc_in, soc_out, cost, outcome,
        ))  # fmt: skip

    def _record_stock(self) -> None:
        ready = self.rack.ready if self.settings.packs else math.nan
        stock = (len(self.queue), ready, max(self.rack.chargers.kw, 0.0))
        if stock != self._recorded_stock:
            self._recorded_stock = stock
            self._context.rows["stock"].append((self._context.rep, self.id, self._env.now, *stock))

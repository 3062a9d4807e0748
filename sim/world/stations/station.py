"""A swap station: one queue, first come first served, for a lane and a ready pack."""

import math
from collections import deque
from dataclasses import dataclass

import simpy

from scenarios.prices import Rates, rates, split_tiers
from sim.world.energy.packs import Pack, Packs
from sim.world.energy.tariff import Tariff
from sim.world.run.context import Context
from sim.world.stations.rack import Rack
from sim.world.stations.tally import StationTally


@dataclass(slots=True, eq=False)
class Arrival:
    """A vehicle at a station. Other customers have no name, no `done` and at first no pack."""

    arrive_min: float
    soc_in: float
    counted: bool
    vehicle: str = ""
    pack: Pack | None = None  # the one in the vehicle
    done: simpy.Event | None = None  # succeeds when the truck has swapped or left
    rates: Rates | None = None  # a truck's own prices, in place of the station's
    deep_soc: float | None = None
    is_waiting: bool = False
    packless_mark_min: float = 0.0  # the station's two clocks when it joined the queue
    outage_mark_min: float = 0.0
    start_min: float = math.nan
    handed_in: Pack | None = None
    above_kwh: float = 0.0  # received in each price tier
    below_kwh: float = 0.0
    depth: float = 0.0  # of the cycle that the swap ended
    wear_cost: float = 0.0


Visit = Arrival


class Station:
    def __init__(
        self, context: Context, site: int, packs: Packs | None = None, tariff: Tariff | None = None
    ) -> None:
        packs, tariff = packs or context.packs, tariff or context.tariff
        self.site = site
        self.id = context.scenario.sites.ids[site]
        self.settings = context.scenario.station(self.id)
        self.rack = Rack(context.env, self.settings, packs, tariff, self.serve)
        self.tally = StationTally(context, self.settings, self.rack)
        self.queue: deque[Arrival] = deque()
        self._in_lanes: list[Pack] = []  # handed in by the swaps under way
        self.opens_min = math.inf if self.settings.closed else None  # None within opening hours
        self.repaired_min: float | None = None  # None unless there is an outage
        self._context = context
        self._env = context.env
        self._packs = packs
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

    def arrive(self, arrival: Arrival, patience_min: float = math.inf) -> None:
        """Let a vehicle swap, queue or leave. Only trucks wait for the station to open."""
        if arrival.counted:
            self.tally.arrivals += 1
            if self.opens_min is not None:
                self.tally.closed += 1
            elif self.rack.ready <= len(self.queue):
                self.tally.stockouts += 1
        if not self.queue and self._can_swap():
            self._start_swap(arrival)
        elif patience_min <= 0 or (self.opens_min is not None and not arrival.vehicle):
            self._leave(arrival)
        else:
            self._join_queue(arrival, patience_min)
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

    def _join_queue(self, arrival: Arrival, patience_min: float) -> None:
        self._run_clocks()
        arrival.is_waiting = True
        arrival.packless_mark_min, arrival.outage_mark_min = self._packless_min, self._outage_min
        self.queue.append(arrival)
        if patience_min < math.inf:
            self._env.timeout(patience_min, arrival).callbacks.append(self._lose_patience)

    def _run_clocks(self) -> None:
        now = self._env.now
        if self._is_packless:
            self._packless_min += now - self._clocked_min
        elif self._is_down:
            self._outage_min += now - self._clocked_min
        self._clocked_min = now

    def _end_wait(self, arrival: Arrival) -> Arrival:
        arrival.is_waiting = False
        if arrival.counted:
            self.tally.add_wait(
                arrival.arrive_min,
                self._env.now - arrival.arrive_min,
                self._packless_min - arrival.packless_mark_min,
                self._outage_min - arrival.outage_mark_min,
            )
        return arrival

    def _lose_patience(self, timer: simpy.Event) -> None:
        arrival = timer.value
        if arrival and arrival.is_waiting:
            self.queue.remove(arrival)
            self._leave(arrival)
            self.serve()

    def _leave(self, arrival: Arrival) -> None:
        arrival.is_waiting = False
        if self._context.rows:
            self._record(arrival, self._env.now, arrival.soc_in, 0.0, "left")
        if arrival.done:
            arrival.done.succeed()

    def _start_swap(self, arrival: Arrival) -> None:
        now = arrival.start_min = self._env.now
        fresh = self.rack.take()
        out_kwh = fresh.issued_kwh = fresh.level_kwh
        soc_out = out_kwh / fresh.capacity_kwh
        if arrival.pack:
            spent, arrival.pack = arrival.pack, fresh
        else:
            # The pool stays closed: another customer hands in the twin of the pack taken.
            spent = fresh
            spent.level_kwh = arrival.soc_in * spent.capacity_kwh
        prices = arrival.rates or self._rates
        deep_soc = self._deep_soc if arrival.deep_soc is None else arrival.deep_soc
        above_kwh, below_kwh = arrival.above_kwh, arrival.below_kwh = split_tiers(
            spent.level_kwh, out_kwh, deep_soc * spent.capacity_kwh
        )
        arrival.handed_in = spent
        arrival.depth, arrival.wear_cost = self._packs.end_cycle(spent)
        cost = above_kwh * prices.swap_kwh + below_kwh * prices.swap_deep_kwh
        minutes = self._swap_min + self._swap_min_per_kwh * (above_kwh + below_kwh)
        if arrival.counted:
            self.tally.add_swap(
                arrival.arrive_min, minutes, cost, arrival.wear_cost, arrival.vehicle
            )
        if self._context.rows:
            self._record(arrival, now + minutes, soc_out, cost, "swapped")
        if minutes:
            self._in_lanes.append(spent)
            self._env.timeout(minutes, arrival).callbacks.append(self._free_lane)
        else:
            self._end_swap(arrival)

    def _free_lane(self, timer: simpy.Event) -> None:
        assert timer.value is not None
        self._in_lanes.remove(timer.value.handed_in)
        self._end_swap(timer.value)
        self.serve()

    def _end_swap(self, arrival: Arrival) -> None:
        assert arrival.handed_in is not None
        self.rack.put(arrival.handed_in, arrival.counted)
        if arrival.done:
            arrival.done.succeed()

    def _record(
        self, arrival: Arrival, end_min: float, soc_out: float, cost: float, outcome: str
    ) -> None:
        self._context.rows["swaps"].append((
            self._context.rep, self.id, arrival.vehicle, arrival.arrive_min, arrival.start_min,
            end_min, arrival.soc_in, soc_out, cost, outcome,
        ))  # fmt: skip

    def _record_stock(self) -> None:
        ready = self.rack.ready if self.settings.packs else math.nan
        stock = (len(self.queue), ready, max(self.rack.chargers.kw, 0.0))
        if stock != self._recorded_stock:
            self._recorded_stock = stock
            self._context.rows["stock"].append((self._context.rep, self.id, self._env.now, *stock))

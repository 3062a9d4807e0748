"""A swap station: one queue, first come first served, for a lane and a ready pack."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import simpy

from scenarios.prices import Rates, rates, split_tiers
from sim.world.energy.agenda import Agenda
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
    patience_min: float = math.inf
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


class Station:
    """Its hours and outages follow the world's clock. All else runs on an agenda of its own, which
    each public method first brings up to date.
    """

    def __init__(self, context: Context, site: int, packs: Packs, tariff: Tariff) -> None:
        self.site = site
        self.id = context.scenario.sites.ids[site]
        self.settings = context.scenario.station(self.id)
        self.opens_min = math.inf if self.settings.closed else None  # None within opening hours
        self.repaired_min: float | None = None  # None unless there is an outage
        self._context = context
        self._agenda = Agenda(context.env)
        self._packs = packs
        self._is_recorded = bool(context.rows)
        on_power = self._record_stock if self._is_recorded else None
        prices = None if self.id in context.job.quiet_stations else tariff
        self.rack = Rack(self._agenda, self.settings, packs, prices, self._serve, on_power)
        self.tally = StationTally(context, self.settings, self.rack)
        self._customers: Iterator[Arrival] = iter(())
        self._queue: deque[Arrival] = deque()
        self._in_lanes: list[Pack] = []  # handed in by the swaps under way
        self._in_hours = self._is_serving = not self.settings.closed  # at the agenda's time
        self._rates = rates(context.settings)
        self._deep_soc = context.settings.prices.deep_soc
        self._swap_min = self.settings.swap_min
        self._swap_min_per_kwh = self.settings.swap_min_per_kwh
        self._lanes = self.settings.lanes or math.inf
        # Clocks that run while the head of the queue lacks a pack, or waits out an outage.
        self._packless_min = self._outage_min = self._clocked_min = 0.0
        self._is_packless = self._is_down = False
        self._recorded_stock: tuple[float, ...] = ()
        self._serve()

    @property
    def is_open(self) -> bool:
        return self.opens_min is None and self.repaired_min is None

    @property
    def is_busy(self) -> bool:
        self._agenda.catch_up()
        return bool(self._queue or self._in_lanes or any(self.rack.charging))

    @property
    def ready_packs(self) -> float:
        self._agenda.catch_up()
        return self.rack.ready

    @property
    def queue(self) -> deque[Arrival]:
        self._agenda.catch_up()
        return self._queue

    @property
    def has_spare_pack(self) -> bool:
        return self.ready_packs > len(self._queue)

    def pack_wait_min(self) -> float:
        """Roughly how long a vehicle that came now would wait for a pack."""
        return self.rack.expected_wait_min(len(self.queue), self._in_lanes)

    def admit(self, customers: Iterator[Arrival]) -> None:
        """Expect these other customers, who are given in order of arrival."""
        self._customers = customers
        self._expect_customer()

    def call(self, truck: Arrival) -> None:
        """Let a truck swap, queue or leave. Its `done` succeeds when it can drive on."""
        self._agenda.catch_up()
        self._agenda.watchers += 1
        if truck.counted:
            self.tally.add_truck(self._wanted_kwh(truck))
        self._arrive(truck)
        self._agenda.keep_watch()

    def note_closure(self) -> None:
        """Call this after a change to `opens_min` or `repaired_min`."""
        self._agenda.post(self._open_or_shut, (self.opens_min is None, self.is_open))

    def end_day(self, is_tallied: bool) -> None:
        self._agenda.catch_up(with_this_instant=False)
        if not is_tallied:
            return
        missing_kwh = self.rack.missing_kwh() + sum(map(self._wanted_kwh, self._queue))
        missing_kwh += sum(pack.capacity_kwh - pack.level_kwh for pack in self._in_lanes)
        self.tally.end_day(missing_kwh, len(self._queue))

    def send_queue_away(self) -> None:
        while self._queue:
            self._leave(self._queue.popleft())
        self._serve()

    def _wanted_kwh(self, arrival: Arrival) -> float:
        """The least that a swap would give."""
        pack_kwh = self._packs.new_kwh * self._context.settings.wear.health
        return max(self.settings.ready_soc - arrival.soc_in, 0.0) * pack_kwh

    def _expect_customer(self) -> None:
        if customer := next(self._customers, None):
            self._agenda.at(customer.arrive_min, self._arrive, customer)

    def _arrive(self, arrival: Arrival) -> None:
        """Only trucks wait for the station to open."""
        if arrival.counted:
            self.tally.arrivals += 1
            if not self._in_hours:
                self.tally.closed += 1
            elif self.rack.ready <= len(self._queue):
                self.tally.stockouts += 1
        if not self._queue and self._can_swap():
            self._start_swap(arrival)
        elif arrival.patience_min <= 0 or not (self._in_hours or arrival.vehicle):
            self._leave(arrival)
        else:
            self._join_queue(arrival)
        self._serve()
        if not arrival.vehicle:
            self._expect_customer()

    def _serve(self) -> None:
        """Start every swap that can start. Called after any change to the station."""
        if queue := self._queue:
            self._run_clocks()
            while queue and self._can_swap():
                self._start_swap(self._end_wait(queue.popleft()))
            self._is_down = not self._is_serving
            self._is_packless = self._is_serving and self.rack.ready < 1
        if self._is_recorded:
            self._record_stock()

    def _open_or_shut(self, state: tuple[bool, bool]) -> None:
        was_in_hours = self._in_hours
        self._in_hours, self._is_serving = state
        if was_in_hours and not self._in_hours:
            self.send_queue_away()
        self._serve()

    def _can_swap(self) -> bool:
        return self.rack.ready >= 1 and len(self._in_lanes) < self._lanes and self._is_serving

    def _join_queue(self, arrival: Arrival) -> None:
        self._run_clocks()
        arrival.is_waiting = True
        arrival.packless_mark_min, arrival.outage_mark_min = self._packless_min, self._outage_min
        self._queue.append(arrival)
        if arrival.patience_min < math.inf:
            self._agenda.at(self._agenda.now + arrival.patience_min, self._lose_patience, arrival)

    def _run_clocks(self) -> None:
        now = self._agenda.now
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
                self._agenda.now - arrival.arrive_min,
                self._packless_min - arrival.packless_mark_min,
                self._outage_min - arrival.outage_mark_min,
            )
        return arrival

    def _lose_patience(self, arrival: Arrival) -> None:
        if arrival.is_waiting:
            self._queue.remove(arrival)
            self._leave(arrival)
            self._serve()

    def _leave(self, arrival: Arrival) -> None:
        arrival.is_waiting = False
        if self._is_recorded:
            self._record(arrival, self._agenda.now, arrival.soc_in, 0.0, "left")
        if arrival.done:
            self._agenda.watchers -= 1
            arrival.done.succeed()

    def _start_swap(self, arrival: Arrival) -> None:
        now = arrival.start_min = self._agenda.now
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
                arrival.arrive_min,
                minutes,
                above_kwh + below_kwh,
                cost,
                arrival.wear_cost,
                arrival.vehicle,
            )
        if self._is_recorded:
            self._record(arrival, now + minutes, soc_out, cost, "swapped")
        if minutes:
            self._in_lanes.append(spent)
            self._agenda.at(now + minutes, self._free_lane, arrival)
        else:
            self._end_swap(arrival)

    def _free_lane(self, arrival: Arrival) -> None:
        assert arrival.handed_in is not None
        self._in_lanes.remove(arrival.handed_in)
        self._end_swap(arrival)
        self._serve()

    def _end_swap(self, arrival: Arrival) -> None:
        assert arrival.handed_in is not None
        self.rack.put(arrival.handed_in, arrival.counted)
        if arrival.done:
            self._agenda.watchers -= 1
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
        stock = (len(self._queue), ready, self.rack.charging.kw())
        if stock != self._recorded_stock:
            self._recorded_stock = stock
            self._context.rows["stock"].append(
                (self._context.rep, self.id, self._agenda.now, *stock)
            )

"""What a swap station and a fast charger share: one queue, first come first served."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import simpy

from scenarios.prices import Rates
from scenarios.settings.stations import RefillSettings
from sim.world.energy.agenda import Agenda
from sim.world.energy.packs import Pack
from sim.world.run.context import Context
from sim.world.stations.tally import StationTally


@dataclass(slots=True, eq=False)
class SiteArrival:
    """A vehicle at a site. Other customers have no name, no `done` and at first no pack."""

    arrive_min: float
    soc_in: float
    counted: bool
    vehicle: str = ""
    pack: Pack | None = None  # the one in the vehicle
    done: simpy.Event | None = None  # succeeds when the truck is served or has left
    patience_min: float = math.inf
    rates: Rates | None = None  # a truck's own swap prices, in place of the station's
    deep_soc: float | None = None
    wanted_kwh: float = math.inf  # from a charger, as far as the pack has room
    max_kw: float = math.inf  # that the vehicle takes from a charger

    is_waiting: bool = False
    packless_mark_min: float = 0.0  # the site's two clocks when it joined the queue
    outage_mark_min: float = 0.0

    start_min: float = math.nan  # stays so if it leaves
    received_kwh: float = 0.0
    cost: float = 0.0
    handed_in: Pack | None = None  # at a swap
    above_kwh: float = 0.0  # received at a swap in each price tier
    below_kwh: float = 0.0
    depth: float = 0.0  # of the cycle that the call ended
    wear_cost: float = 0.0


class RefillSite(ABC):
    """Its hours and outages follow the world's clock. All else runs on an agenda of its own, which
    each question first brings up to date.
    """

    settings: RefillSettings
    tally: StationTally

    def __init__(self, context: Context, site: int) -> None:
        self.site = site
        self.id = context.scenario.sites.ids[site]
        is_closed = context.scenario.refill_site(self.id).closed
        self.opens_min = math.inf if is_closed else None  # None within opening hours
        self.repaired_min: float | None = None  # None unless there is an outage
        self._context = context
        self._agenda = Agenda(context.env)
        self._is_recorded = bool(context.rows)
        self._customers: Iterator[SiteArrival] = iter(())
        self._queue: deque[SiteArrival] = deque()
        self._in_hours = self._is_serving = not is_closed  # at the agenda's time
        # Clocks that run while the head of the queue lacks a pack, or waits out an outage.
        self._packless_min = self._outage_min = self._clocked_min = 0.0
        self._is_packless = self._is_down = False
        self._recorded_stock: tuple[float, ...] = ()

    @property
    def is_open(self) -> bool:
        return self.opens_min is None and self.repaired_min is None

    @property
    def is_busy(self) -> bool:
        return bool(self.queue) or self._is_working()

    @property
    def queue(self) -> deque[SiteArrival]:
        self._agenda.catch_up()
        return self._queue

    @property
    def has_room(self) -> bool:
        """Whether there is a pack or a plug for one more vehicle."""
        return len(self.queue) < self._free()

    @abstractmethod
    def expected_wait_min(self) -> float:
        """Roughly how long a vehicle that came now would wait for a pack or a plug."""

    def admit(self, customers: Iterator[SiteArrival]) -> None:
        """Expect these other customers, who are given in order of arrival."""
        self._customers = customers
        self._expect_customer()

    def call(self, truck: SiteArrival) -> None:
        """Let a truck be served, queue or leave. Its `done` succeeds when it can drive on."""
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
        if is_tallied:
            owed_kwh = sum(map(self._wanted_kwh, self._queue))
            self.tally.end_day(owed_kwh + self._missing_kwh(), len(self._queue))

    def send_queue_away(self) -> None:
        while self._queue:
            self._leave(self._queue.popleft())
        self._serve()

    @abstractmethod
    def _free(self) -> float:
        """Ready packs, or free plugs."""

    @abstractmethod
    def _can_start(self) -> bool: ...

    @abstractmethod
    def _start(self, arrival: SiteArrival) -> None:
        """Begin to serve a vehicle, and `_let_go` of it when that is done."""

    @abstractmethod
    def _is_working(self) -> bool: ...

    @abstractmethod
    def _wanted_kwh(self, arrival: SiteArrival) -> float:
        """The least that serving it would give."""

    @abstractmethod
    def _missing_kwh(self) -> float:
        """What the packs on the site still have to be given."""

    @abstractmethod
    def _stock(self) -> tuple[float, float]:
        """Ready packs and grid power, for the records."""

    def _lacks_pack(self) -> bool:
        return False

    def _expect_customer(self) -> None:
        if customer := next(self._customers, None):
            self._agenda.at(customer.arrive_min, self._arrive, customer)

    def _arrive(self, arrival: SiteArrival) -> None:
        """Only trucks wait for the site to open."""
        if arrival.counted:
            self.tally.arrivals += 1
            if not self._in_hours:
                self.tally.closed += 1
            elif self._free() <= len(self._queue):
                self.tally.stockouts += 1
        if not self._queue and self._is_serving and self._can_start():
            self._start(arrival)
        elif arrival.patience_min <= 0 or not (self._in_hours or arrival.vehicle):
            self._leave(arrival)
        else:
            self._join_queue(arrival)
        self._serve()
        if not arrival.vehicle:
            self._expect_customer()

    def _serve(self) -> None:
        """Start to serve all who can be. Called after any change to the site."""
        if queue := self._queue:
            self._run_clocks()
            while queue and self._is_serving and self._can_start():
                self._start(self._end_wait(queue.popleft()))
            self._is_down = not self._is_serving
            self._is_packless = self._is_serving and self._lacks_pack()
        if self._is_recorded:
            self._record_stock()

    def _open_or_shut(self, state: tuple[bool, bool]) -> None:
        was_in_hours = self._in_hours
        self._in_hours, self._is_serving = state
        if was_in_hours and not self._in_hours:
            self.send_queue_away()
        self._serve()

    def _join_queue(self, arrival: SiteArrival) -> None:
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

    def _end_wait(self, arrival: SiteArrival) -> SiteArrival:
        arrival.is_waiting = False
        if arrival.counted:
            self.tally.add_wait(
                arrival.arrive_min,
                self._agenda.now - arrival.arrive_min,
                self._packless_min - arrival.packless_mark_min,
                self._outage_min - arrival.outage_mark_min,
            )
        return arrival

    def _lose_patience(self, arrival: SiteArrival) -> None:
        if arrival.is_waiting:
            self._queue.remove(arrival)
            self._leave(arrival)
            self._serve()

    def _leave(self, arrival: SiteArrival) -> None:
        arrival.is_waiting = False
        self._let_go(arrival)

    def _let_go(self, arrival: SiteArrival) -> None:
        if arrival.done:
            self._agenda.watchers -= 1
            arrival.done.succeed()

    def _record_stock(self) -> None:
        stock = (len(self._queue), *self._stock())
        if stock != self._recorded_stock:
            self._recorded_stock = stock
            row = (self._context.rep, self.id, self._agenda.now, *stock)
            self._context.rows["stock"].append(row)

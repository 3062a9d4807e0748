"""A swap station, where a vehicle needs a lane and a ready pack."""

import math

from scenarios.prices import rates, split_tiers
from scenarios.settings.stations import StationSettings
from sim.world.energy.packs import Pack, Packs
from sim.world.energy.tariff import Tariff
from sim.world.run.context import Context
from sim.world.stations.rack import Rack
from sim.world.stations.site import RefillSite, SiteArrival
from sim.world.stations.tally import StationTally


class Station(RefillSite):
    settings: StationSettings

    def __init__(self, context: Context, site: int, packs: Packs, tariff: Tariff) -> None:
        super().__init__(context, site)
        self.settings = own = context.scenario.station(self.id)
        prices = None if self.id in context.job.quiet_stations else tariff
        on_power = self._record_stock if self._is_recorded else None
        self.rack = Rack(self._agenda, own, packs, prices, self._serve, on_power)
        charging = self.rack.charging
        self.tally = StationTally(
            context, own.lanes, own.chargers or own.packs, charging.read, charging.cost
        )
        self._packs = packs
        self._in_lanes: list[Pack] = []  # handed in by the swaps under way
        self._rates = rates(context.settings)
        self._deep_soc = context.settings.prices.deep_soc
        self._swap_min = own.swap_min
        self._swap_min_per_kwh = own.swap_min_per_kwh
        self._lanes = own.lanes or math.inf
        self._serve()

    @property
    def ready_packs(self) -> float:
        self._agenda.catch_up()
        return self.rack.ready

    def expected_wait_min(self) -> float:
        return self.rack.expected_wait_min(len(self.queue), self._in_lanes)

    def _free(self) -> float:
        return self.rack.ready

    def _can_start(self) -> bool:
        return self.rack.ready >= 1 and len(self._in_lanes) < self._lanes

    def _lacks_pack(self) -> bool:
        return self.rack.ready < 1

    def _is_working(self) -> bool:
        return bool(self._in_lanes) or any(self.rack.charging)

    def _wanted_kwh(self, arrival: SiteArrival) -> float:
        pack_kwh = self._packs.new_kwh * self._context.settings.wear.health
        return max(self.settings.ready_soc - arrival.soc_in, 0.0) * pack_kwh

    def _missing_kwh(self) -> float:
        in_lanes_kwh = sum(pack.capacity_kwh - pack.level_kwh for pack in self._in_lanes)
        return self.rack.missing_kwh() + in_lanes_kwh

    def _stock(self) -> tuple[float, float]:
        return self.rack.ready if self.settings.packs else math.nan, self.rack.charging.kw()

    def _start(self, arrival: SiteArrival) -> None:
        now = arrival.start_min = self._agenda.now
        fresh = self.rack.take()
        self.tally.most_packs = self.rack.size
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
        kwh = arrival.received_kwh = above_kwh + below_kwh
        cost = arrival.cost = above_kwh * prices.swap_kwh + below_kwh * prices.swap_deep_kwh
        arrival.handed_in = spent
        arrival.depth, arrival.wear_cost = self._packs.end_cycle(spent)
        minutes = self._swap_min + self._swap_min_per_kwh * kwh
        if arrival.counted:
            self.tally.add_swap(
                arrival.arrive_min, minutes, kwh, cost, arrival.wear_cost, arrival.vehicle
            )
        if self._is_recorded:
            self._record(arrival, now + minutes, soc_out, "swapped")
        if minutes:
            self._in_lanes.append(spent)
            if len(self._in_lanes) > self.tally.most_lanes:
                self.tally.most_lanes = len(self._in_lanes)
            self._agenda.at(now + minutes, self._free_lane, arrival)
        else:
            self.rack.put(spent, arrival.counted)
            self._let_go(arrival)

    def _free_lane(self, arrival: SiteArrival) -> None:
        assert arrival.handed_in is not None
        self._in_lanes.remove(arrival.handed_in)
        self.rack.put(arrival.handed_in, arrival.counted)
        self._let_go(arrival)
        self._serve()

    def _leave(self, arrival: SiteArrival) -> None:
        if self._is_recorded:
            self._record(arrival, self._agenda.now, arrival.soc_in, "left")
        super()._leave(arrival)

    def _record(self, arrival: SiteArrival, end_min: float, soc_out: float, outcome: str) -> None:
        self._context.rows["swaps"].append((
            self._context.rep, self.id, arrival.vehicle, arrival.arrive_min, arrival.start_min,
            end_min, arrival.soc_in, soc_out, arrival.cost, outcome,
        ))  # fmt: skip

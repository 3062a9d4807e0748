"""A fast charger, where a vehicle holds a plug until it has what it came for."""

import math
from dataclasses import replace

from scenarios.charging import charging_curve
from scenarios.energy import TOLERANCE_KWH
from scenarios.settings.stations import FastChargerSettings
from sim.world.energy.chargers import Charge, Chargers
from sim.world.energy.packs import Pack, Packs
from sim.world.energy.tariff import Tariff
from sim.world.run.context import Context
from sim.world.stations.site import RefillSite, SiteArrival
from sim.world.stations.tally import StationTally


class FastCharger(RefillSite):
    """Other customers fill up. Their packs are their own, so they age none of the fleet's."""

    settings: FastChargerSettings

    def __init__(self, context: Context, site: int, packs: Packs, tariff: Tariff) -> None:
        super().__init__(context, site)
        self.settings = own = context.scenario.charger(self.id)
        self._chargers: Chargers[SiteArrival] = Chargers(
            self._agenda, None, own.site_kw, own.efficiency, self._pay, self._end_stage
        )
        self.tally = StationTally(
            context, own.plugs, own.plugs, self._chargers.read, lambda: self._energy_cost
        )
        self._packs = packs
        self._tariff = tariff
        self._curve = charging_curve(own, 1.0)  # in shares of a vehicle's full power
        self._usual_pack = packs.make()  # of another customer
        self._goals_kwh: dict[SiteArrival, float] = {}  # the level at which each frees its plug
        self._energy_cost = 0.0
        self._serve()

    def expected_wait_min(self) -> float:
        ahead, own = len(self.queue), self.settings
        if ahead < self._free():
            return 0.0
        kw = min(own.plug_kw, (own.site_kw or math.inf) * own.efficiency / len(self._goals_kwh))
        free_min = [60 * kwh / kw for kwh in self._left_kwh()]
        for arrival in self._queue:
            soonest = free_min.index(min(free_min))
            free_min[soonest] += own.connect_min + 60 * self._wanted_kwh(arrival) / kw
        return min(free_min)

    def _free(self) -> float:
        return (self.settings.plugs or math.inf) - len(self._goals_kwh)

    def _can_start(self) -> bool:
        return self._free() >= 1

    def _is_working(self) -> bool:
        return bool(self._goals_kwh)

    def _wanted_kwh(self, arrival: SiteArrival) -> float:
        capacity_kwh = (arrival.pack or self._usual_pack).capacity_kwh
        return min(arrival.wanted_kwh, (1 - arrival.soc_in) * capacity_kwh)

    def _missing_kwh(self) -> float:
        return sum(self._left_kwh())

    def _left_kwh(self) -> list[float]:
        levels_kwh = {charge.owner: self._chargers.level_kwh(charge) for charge in self._chargers}
        return [
            goal_kwh - levels_kwh.get(arrival, _pack(arrival).level_kwh)
            for arrival, goal_kwh in self._goals_kwh.items()
        ]

    def _stock(self) -> tuple[float, float]:
        return math.nan, max(self._chargers.kw, 0.0)

    def _start(self, arrival: SiteArrival) -> None:
        arrival.start_min = self._agenda.now
        if arrival.pack:
            arrival.depth, arrival.wear_cost = self._packs.end_cycle(arrival.pack)
        else:
            level_kwh = arrival.soc_in * self._usual_pack.capacity_kwh
            arrival.pack = replace(self._usual_pack, level_kwh=level_kwh)
        pack = arrival.pack
        goal_kwh = min(pack.level_kwh + arrival.wanted_kwh, pack.capacity_kwh)
        self._goals_kwh[arrival] = goal_kwh
        self.tally.most_lanes = max(self.tally.most_lanes, len(self._goals_kwh))
        arrival.received_kwh = goal_kwh - pack.level_kwh
        arrival.cost = arrival.received_kwh * self.settings.price_kwh
        self._agenda.at(arrival.start_min + self.settings.connect_min, self._connect, arrival)

    def _connect(self, arrival: SiteArrival) -> None:
        if stage := self._stage(arrival, _pack(arrival).level_kwh):
            self._chargers.request(Charge(arrival, _pack(arrival), *stage))
        else:
            self._unplug(arrival)
        self._serve()

    def _end_stage(self, charge: Charge[SiteArrival]) -> None:
        if stage := self._stage(charge.owner, charge.target_kwh):
            self._chargers.adjust(charge, *stage)
        else:
            self._chargers.stop(charge)
            self._unplug(charge.owner)
        self._serve()

    def _stage(self, arrival: SiteArrival, level_kwh: float) -> tuple[float, float] | None:
        """The grid power at this level and the level until which it holds; `None` at the goal."""
        for end_soc, share in self._curve:
            end_kwh = min(end_soc * _pack(arrival).capacity_kwh, self._goals_kwh[arrival])
            if level_kwh < end_kwh - TOLERANCE_KWH:
                kw = share * min(self.settings.plug_kw, arrival.max_kw)
                return kw / self.settings.efficiency, end_kwh
        return None

    def _unplug(self, arrival: SiteArrival) -> None:
        pack = _pack(arrival)
        pack.level_kwh = pack.issued_kwh = self._goals_kwh.pop(arrival)
        if arrival.counted:
            minutes = self._agenda.now - arrival.start_min
            self.tally.add_swap(
                arrival.arrive_min, minutes, arrival.received_kwh, arrival.cost, 0, arrival.vehicle
            )
        self._let_go(arrival)

    def _pay(self, charge: Charge[SiteArrival], from_kwh: float, end_min: float) -> None:
        arrival, start_min = charge.owner, charge.since_min
        if arrival.counted:
            self._energy_cost += self._tariff.cost(charge.kw, start_min, end_min)
        if arrival.vehicle and self._is_recorded:
            grid_kwh = charge.kw * (end_min - start_min) / 60
            cost = grid_kwh * self.settings.efficiency * self.settings.price_kwh
            self._context.rows["charges"].append((
                self._context.rep, arrival.vehicle, start_min, end_min, charge.kw, grid_kwh, cost,
                self.id, charge.pack.capacity_kwh,
            ))  # fmt: skip


def _pack(arrival: SiteArrival) -> Pack:
    assert arrival.pack is not None
    return arrival.pack

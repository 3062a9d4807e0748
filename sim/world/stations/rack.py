"""A station's packs: those that are ready and those that charge."""

import math
from collections import deque
from collections.abc import Callable

import simpy

from scenarios.energy import TOLERANCE_KWH
from scenarios.settings.stations import StationSettings
from sim.world.energy.chargers import Charge, Chargers
from sim.world.energy.packs import Pack, Packs
from sim.world.energy.tariff import Tariff

_TAPER_STEPS = 4

_Charge = Charge[bool]  # whether a counted arrival handed the pack in


def charging_curve(station: StationSettings) -> list[tuple[float, float]]:
    """Each stage's final charge and its power. One stage ends where a pack becomes ready."""
    tapered = 1 - station.taper_soc
    steps = [(station.taper_soc, station.charger_kw)]
    for step in range(_TAPER_STEPS if tapered else 0):
        fall = (1 - station.taper_end_share) * (step + 0.5) / _TAPER_STEPS
        end_soc = round(1 - tapered * (_TAPER_STEPS - 1 - step) / _TAPER_STEPS, 12)
        steps.append((end_soc, station.charger_kw * (1 - fall)))
    ends = sorted({station.ready_soc, *(end_soc for end_soc, _ in steps)})
    return [(end, next(kw for end_soc, kw in steps if end_soc >= end)) for end in ends]


class Rack:
    """`on_change` is called whenever time has changed the rack's stock or its power."""

    def __init__(
        self,
        env: simpy.Environment,
        station: StationSettings,
        packs: Packs,
        tariff: Tariff,
        on_change: Callable[[], None],
    ) -> None:
        self._packs = packs
        self._tariff = tariff
        self._station = station
        self._on_change = on_change
        self._ready_soc = station.ready_soc
        self._curve = charging_curve(station)
        self._full = deque(packs.make() for _ in range(station.packs or 0))
        self._topping_up: list[_Charge] = []  # ready, but not yet full
        self.chargers: Chargers[bool] = Chargers(
            env,
            station.chargers,
            station.site_kw,
            station.efficiency,
            self._pay,
            self._end_stage,
        )
        self.ready: float = station.packs or math.inf
        self.energy_cost = 0.0  # of refilling the packs that counted arrivals handed in

    def take(self) -> Pack:
        """The fullest ready pack. An unlimited rack grows by a new one when it has no full one."""
        self.ready -= 1
        if self._full:
            return self._full.popleft()
        if self.ready == math.inf:
            return self._packs.make()
        charge = max(self._topping_up, key=self.chargers.level_kwh)
        self._topping_up.remove(charge)
        self.chargers.stop(charge)
        return charge.pack

    def put(self, pack: Pack, counted: bool) -> None:
        for stage, (end_soc, kw) in enumerate(self._curve):
            end_kwh = end_soc * pack.capacity_kwh
            if pack.level_kwh < end_kwh - TOLERANCE_KWH:
                charge = Charge(counted, pack, kw, end_kwh, stage)
                if end_soc > self._ready_soc:
                    self._offer(charge)
                self.chargers.request(charge)
                return
        self._full.append(pack)
        self.ready += 1

    def expected_wait_min(self, ahead: int, coming: list[Pack]) -> float:
        """Roughly how long until there is a pack for a vehicle with `ahead` others before it."""
        station, chargers = self._station, self.chargers
        levels_kwh = [(pack, pack.level_kwh) for pack in coming] + [
            (charge.pack, chargers.level_kwh(charge))
            for charge in chargers
            if charge not in self._topping_up
        ]
        missing_kwh = sorted(
            max(pack.capacity_kwh * self._ready_soc - level_kwh, 0.0)
            for pack, level_kwh in levels_kwh
        ) or [self._packs.new_kwh * self._ready_soc / 2]
        rounds, place = divmod(ahead - int(self.ready), len(missing_kwh))
        site_kw = min(chargers.site_kw, chargers.count * station.charger_kw)
        hours = max(
            (missing_kwh[place] + rounds * missing_kwh[-1]) / station.charger_kw,
            (sum(missing_kwh[: place + 1]) + rounds * sum(missing_kwh)) / site_kw,
        )
        return hours * 60 / station.efficiency

    def close_down(self) -> list[Pack]:
        """Stop charging for good, and give every pack."""
        packs = [*self._full, *(charge.pack for charge in self.chargers)]
        self.chargers.stop_all()
        return packs

    def _offer(self, charge: _Charge) -> None:
        if self._station.packs:
            self._topping_up.append(charge)
            self.ready += 1

    def _end_stage(self, charge: _Charge) -> None:
        pack = charge.pack
        end_soc = self._curve[charge.stage][0]
        if end_soc == 1:
            self.chargers.stop(charge)
            pack.level_kwh = pack.capacity_kwh
            self._full.append(pack)
            if charge in self._topping_up:
                self._topping_up.remove(charge)
            else:
                self.ready += 1
        else:
            charge.stage += 1
            next_soc, kw = self._curve[charge.stage]
            self.chargers.adjust(charge, kw, next_soc * pack.capacity_kwh)
            if end_soc == self._ready_soc:
                self._offer(charge)
        self._on_change()

    def _pay(self, charge: _Charge, from_kwh: float, end_min: float) -> None:
        if charge.owner:
            self.energy_cost += self._tariff.cost(charge.kw, charge.since_min, end_min)

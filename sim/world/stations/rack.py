"""A station's packs: those that are ready and those that charge."""

import math
from collections import deque
from collections.abc import Callable

from scenarios.energy import TOLERANCE_KWH
from scenarios.settings.stations import StationSettings
from sim.world.energy.agenda import Agenda
from sim.world.energy.packs import Pack, Packs
from sim.world.energy.tariff import Tariff
from sim.world.stations.charging import charging_for


class Rack:
    """`on_stock` hears of each pack that becomes ready or full, and `on_power` of other changes."""

    def __init__(
        self,
        agenda: Agenda,
        station: StationSettings,
        packs: Packs,
        tariff: Tariff | None,
        on_stock: Callable[[], None],
        on_power: Callable[[], None] | None,
    ) -> None:
        self._station = station
        self._packs = packs
        self._on_stock = on_stock
        self._ready_soc = station.ready_soc
        self._full = deque(packs.make() for _ in range(station.packs or 0))
        self._topping_up: list[Pack] = []  # ready, but not yet full
        self.size = len(self._full)
        self.ready: float = station.packs or math.inf
        self.charging = charging_for(station)(
            agenda, station, tariff, self._get_ready, self._fill, on_power
        )

    def take(self) -> Pack:
        """The fullest ready pack. An unlimited rack grows by a new one when it has no full one."""
        self.ready -= 1
        if self._full:
            return self._full.popleft()
        if self.ready == math.inf:
            self.size += 1
            return self._packs.make()
        pack = max(self._topping_up, key=self.charging.level_kwh)
        self._topping_up.remove(pack)
        self.charging.remove(pack)
        return pack

    def put(self, pack: Pack, is_counted: bool) -> None:
        if pack.level_kwh >= pack.capacity_kwh - TOLERANCE_KWH:
            self._full.append(pack)
            self.ready += 1
            return
        if pack.level_kwh >= self._ready_soc * pack.capacity_kwh - TOLERANCE_KWH:
            self._offer(pack)
        self.charging.add(pack, is_counted)

    def expected_wait_min(self, ahead: int, coming: list[Pack]) -> float:
        """Roughly how long until there is a pack for a vehicle with `ahead` others before it."""
        station = self._station
        levels_kwh = [(pack, pack.level_kwh) for pack in coming] + [
            (pack, self.charging.level_kwh(pack))
            for pack in self.charging
            if pack not in self._topping_up
        ]
        missing_kwh = sorted(
            max(pack.capacity_kwh * self._ready_soc - level_kwh, 0.0)
            for pack, level_kwh in levels_kwh
        ) or [self._packs.new_kwh * self._ready_soc / 2]
        rounds, place = divmod(ahead - int(self.ready), len(missing_kwh))
        chargers_kw = (station.chargers or math.inf) * station.charger_kw
        site_kw = min(station.site_kw or math.inf, chargers_kw)
        hours = max(
            (missing_kwh[place] + rounds * missing_kwh[-1]) / station.charger_kw,
            (sum(missing_kwh[: place + 1]) + rounds * sum(missing_kwh)) / site_kw,
        )
        return hours * 60 / station.efficiency

    def missing_kwh(self) -> float:
        """What its packs lack of being full."""
        return sum(pack.capacity_kwh - self.charging.level_kwh(pack) for pack in self.charging)

    def close_down(self) -> list[Pack]:
        """Stop charging for good, and give every pack."""
        charging = list(self.charging)
        for pack in charging:
            self.charging.remove(pack)
        return [*self._full, *charging]

    def _offer(self, pack: Pack) -> None:
        if self._station.packs:
            self._topping_up.append(pack)
            self.ready += 1

    def _get_ready(self, pack: Pack) -> None:
        self._offer(pack)
        self._on_stock()

    def _fill(self, pack: Pack) -> None:
        self._full.append(pack)
        if pack in self._topping_up:
            self._topping_up.remove(pack)
        else:
            self.ready += 1
        self._on_stock()

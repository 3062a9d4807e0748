"""Battery packs, and how they age."""

import copy
import itertools
from dataclasses import dataclass

from scenarios.settings import Settings

_LEAST_HEALTH = 0.1  # packs are never retired, so their capacity must not reach zero


@dataclass(slots=True, eq=False)
class Pack:
    number: int
    new_kwh: float
    capacity_kwh: float
    level_kwh: float
    issued_kwh: float  # its level when it last left a station or the depot
    cycles: int = 0
    life_used: float = 0.0


class Packs:
    """Makes packs of one size, and ages packs of any."""

    def __init__(self, settings: Settings) -> None:
        wear = settings.wear
        self._full_cycle_share, self._depth_exponent = wear.full_cycle_share, wear.depth_exponent
        self._health, self._capacity_loss = wear.health, wear.capacity_loss
        self.new_kwh = settings.vehicle.battery_kwh
        self._price_kwh = wear.pack_price_kwh
        self._numbers = itertools.count(1)

    def of_size(self, new_kwh: float) -> "Packs":
        """A maker of other packs, which shares this one's serial numbers."""
        packs = copy.copy(self)
        packs.new_kwh = new_kwh
        return packs

    def make(self, soc: float = 1.0) -> Pack:
        capacity_kwh = self.new_kwh * self._health
        level_kwh = capacity_kwh * soc
        return Pack(next(self._numbers), self.new_kwh, capacity_kwh, level_kwh, level_kwh)

    def end_cycle(self, pack: Pack) -> tuple[float, float]:
        """Age a pack that has come back to be charged. Gives the cycle's depth and its cost."""
        depth = (pack.issued_kwh - pack.level_kwh) / pack.capacity_kwh
        if depth <= 0:
            return 0.0, 0.0
        life = self._full_cycle_share * depth**self._depth_exponent
        pack.cycles += 1
        pack.life_used += life
        if self._capacity_loss:
            health = max(self._health - self._capacity_loss * pack.life_used, _LEAST_HEALTH)
            pack.capacity_kwh = pack.new_kwh * health
            pack.level_kwh = min(pack.level_kwh, pack.capacity_kwh)
        return depth, life * (self._price_kwh * pack.new_kwh)

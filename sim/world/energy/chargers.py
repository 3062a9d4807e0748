"""Chargers behind one grid connection, at a station or at the depot."""

import itertools
import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

import simpy

from scenarios.energy import TOLERANCE_KWH
from sim.world.energy.agenda import Agenda
from sim.world.energy.packs import Pack

Owner = TypeVar("Owner")

_TOLERANCE_KW = 1e-9
INSTANT_MIN = 1e-7  # power held for less is rounding in the times of simultaneous events


@dataclass(slots=True, eq=False)
class Charge(Generic[Owner]):
    """A pack's request for power, until it holds `target_kwh`."""

    owner: Owner
    pack: Pack
    wanted_kw: float
    target_kwh: float
    stage: int = 0  # of a charging curve, for an owner that has one
    kw: float = 0.0
    since_min: float = 0.0  # when `kw` was set, which is when the pack's level was last right
    due_min: float = math.nan  # when it reaches its target at that power


@dataclass(slots=True)
class Meter:
    """Running totals. Read them through `Chargers.read`."""

    peak_kw: float = 0.0
    plugged_min: float = 0.0
    all_taken_min: float = 0.0  # while some pack waited for a charger
    held_back_min: float = 0.0  # while the site limit kept some pack below the power it wanted


class Chargers(Generic[Owner]):
    """Chargers and power both go first come, first served, so each change costs constant time.

    `on_stretch(charge, from_kwh, end_min)` is told of each stretch at constant power as it ends.
    `on_target(charge)` hears of each pack that reaches its target, and must `stop` or `adjust` it.
    """

    def __init__(
        self,
        clock: simpy.Environment | Agenda,
        count: int | None,
        site_kw: float | None,
        efficiency: float,
        on_stretch: Callable[[Charge[Owner], float, float], None],
        on_target: Callable[[Charge[Owner]], None],
    ) -> None:
        self.count = count or math.inf
        self.site_kw = site_kw or math.inf
        self.kw = 0.0
        self._clock = clock
        self._at = clock.at if isinstance(clock, Agenda) else partial(_call_at, clock)
        self._stored_per_kw_min = efficiency / 60
        self._on_stretch = on_stretch
        self._on_target = on_target
        self.plugged: dict[Charge[Owner], None] = {}
        self.waiting: deque[Charge[Owner]] = deque()
        self._held_back: deque[Charge[Owner]] = deque()
        self._meter = Meter()
        self._now_min = 0.0

    def __iter__(self) -> Iterator[Charge[Owner]]:
        return itertools.chain(self.plugged, self.waiting)

    def request(self, charge: Charge[Owner]) -> None:
        self._run_meter()
        has_room = len(self.plugged) < self.count and self.kw + charge.wanted_kw <= self.site_kw
        if has_room and not self.waiting and not self._held_back:
            self.plugged[charge] = None
            self._set_power(charge, charge.wanted_kw)
        else:
            self.waiting.append(charge)
            self._share_out()

    def adjust(self, charge: Charge[Owner], wanted_kw: float, target_kwh: float) -> None:
        """Give a plugged pack a new target at no more than the power that it wanted before."""
        self._run_meter()
        charge.wanted_kw, charge.target_kwh = wanted_kw, target_kwh
        self._set_power(charge, wanted_kw if wanted_kw < charge.kw else charge.kw)
        if self._held_back:
            self._share_out()

    def stop(self, charge: Charge[Owner]) -> None:
        self._run_meter()
        if charge not in self.plugged:
            self.waiting.remove(charge)
            return
        self._set_power(charge, 0.0)
        del self.plugged[charge]
        if not self.plugged:
            self.kw = 0.0  # sheds the rounding of many sums
        if self._held_back or self.waiting:
            if charge in self._held_back:
                self._held_back.remove(charge)
            self._share_out()

    def stop_all(self) -> None:
        self._run_meter()
        for charge in self.plugged:
            self._set_power(charge, 0.0)
        self.kw = 0.0
        self.plugged.clear()
        self.waiting.clear()
        self._held_back.clear()

    def level_kwh(self, charge: Charge[Owner]) -> float:
        """What the pack holds now."""
        pack, minutes = charge.pack, self._clock.now - charge.since_min
        level_kwh = pack.level_kwh + charge.kw * minutes * self._stored_per_kw_min
        return level_kwh if level_kwh < pack.capacity_kwh - TOLERANCE_KWH else pack.capacity_kwh

    def read(self) -> Meter:
        """The totals since the last reading."""
        self._run_meter()
        meter, self._meter = self._meter, Meter()
        return meter

    def _run_meter(self) -> None:
        """Called before every change."""
        before_min, self._now_min = self._now_min, self._clock.now
        if minutes := self._now_min - before_min:
            meter = self._meter
            meter.plugged_min += len(self.plugged) * minutes
            if self.kw > meter.peak_kw and minutes > INSTANT_MIN:
                meter.peak_kw = min(self.kw, self.site_kw)
            if self.waiting:
                meter.all_taken_min += minutes
            if self._held_back:
                meter.held_back_min += minutes

    def _share_out(self) -> None:
        held_back = self._held_back
        while self.waiting and len(self.plugged) < self.count:
            charge = self.waiting.popleft()
            self.plugged[charge] = None
            held_back.append(charge)
        while held_back:
            charge = held_back[0]
            kw = min(charge.wanted_kw, charge.kw + self.site_kw - self.kw)
            if kw == charge.wanted_kw or kw > charge.kw + _TOLERANCE_KW:
                self._set_power(charge, kw)
            if kw < charge.wanted_kw - _TOLERANCE_KW:
                return
            held_back.popleft()

    def _set_power(self, charge: Charge[Owner], kw: float) -> None:
        """End the stretch at constant power that the pack is in, and start the next."""
        now, pack = self._now_min, charge.pack
        if charge.kw and now > charge.since_min:
            from_kwh, pack.level_kwh = pack.level_kwh, self.level_kwh(charge)
            self._on_stretch(charge, from_kwh, now)
        self.kw = self.kw - charge.kw + kw
        charge.kw, charge.since_min = kw, now
        if kw:
            minutes = (charge.target_kwh - pack.level_kwh) / kw / self._stored_per_kw_min
            charge.due_min = now + minutes if minutes > 0 else now
            self._at(charge.due_min, self._ring, charge)

    def _ring(self, charge: Charge[Owner]) -> None:
        if charge.kw and charge.due_min <= self._clock.now:  # else its power has changed since
            self._on_target(charge)


def _call_at(
    env: simpy.Environment, time_min: float, action: Callable[[Any], None], subject: Any
) -> None:
    minutes = time_min - env.now
    if env.now + minutes < time_min:  # by rounding
        minutes = math.nextafter(minutes, math.inf)
    simpy.Timeout(env, minutes).callbacks.append(lambda _: action(subject))

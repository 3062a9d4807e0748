"""A station's packs on their way up the charging curve.

Packs that share a grid connection change each other's power at every step of the curve. Where
the connection can feed every charger, a pack's whole way is known when it is plugged in, which is
three times less work. A test holds the two to the same results.
"""

import itertools
import math
from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from scenarios.charging import Curve, charging_curve
from scenarios.energy import TOLERANCE_KWH
from scenarios.settings.stations import StationSettings
from sim.world.energy.agenda import Agenda
from sim.world.energy.chargers import INSTANT_MIN, Charge, Chargers, Meter
from sim.world.energy.packs import Pack
from sim.world.energy.tariff import Tariff

_STRETCHES_KEPT = 4000


@dataclass(eq=False)
class Charging(ABC):
    """Chargers go to packs in the order in which they came in."""

    agenda: Agenda
    station: StationSettings
    tariff: Tariff | None  # None where nobody asks for the meter or the cost
    on_ready: Callable[[Pack], None]  # a pack reaches `ready_soc`, which is below full
    on_full: Callable[[Pack], None]  # and has left its charger
    on_power: Callable[[], None] | None  # any other change of power
    curve: Curve = field(init=False)

    def __post_init__(self) -> None:
        self.curve = charging_curve(self.station, self.station.charger_kw, self.station.ready_soc)

    @abstractmethod
    def __iter__(self) -> Iterator[Pack]:
        """The packs that charge, then those that wait for a charger."""

    @abstractmethod
    def add(self, pack: Pack, is_counted: bool) -> None:
        """Charge a pack that is not full. Only a counted one's energy is in `cost`."""

    @abstractmethod
    def remove(self, pack: Pack) -> None: ...

    @abstractmethod
    def level_kwh(self, pack: Pack) -> float: ...

    @abstractmethod
    def kw(self) -> float: ...

    @abstractmethod
    def read(self) -> Meter:
        """The totals since the last reading."""

    @abstractmethod
    def cost(self) -> float: ...


def charging_for(station: StationSettings) -> type[Charging]:
    most_kw = (station.chargers or station.packs or math.inf) * station.charger_kw
    return SharedPower if most_kw > (station.site_kw or math.inf) else AmplePower


class SharedPower(Charging):
    def __post_init__(self) -> None:
        super().__post_init__()
        own = self.station
        self._chargers: Chargers[bool] = Chargers(
            self.agenda, own.chargers, own.site_kw, own.efficiency, self._pay, self._end_stage
        )
        self._charges: dict[Pack, Charge[bool]] = {}
        self._cost = 0.0

    def __iter__(self) -> Iterator[Pack]:
        return iter(self._charges)

    def add(self, pack: Pack, is_counted: bool) -> None:
        for stage, (end_soc, kw) in enumerate(self.curve):
            end_kwh = end_soc * pack.capacity_kwh
            if pack.level_kwh < end_kwh - TOLERANCE_KWH:
                self._charges[pack] = Charge(is_counted, pack, kw, end_kwh, stage)
                self._chargers.request(self._charges[pack])
                return

    def remove(self, pack: Pack) -> None:
        self._chargers.stop(self._charges.pop(pack))

    def level_kwh(self, pack: Pack) -> float:
        return self._chargers.level_kwh(self._charges[pack])

    def kw(self) -> float:
        return max(self._chargers.kw, 0.0)

    def read(self) -> Meter:
        return self._chargers.read()

    def cost(self) -> float:
        return self._cost

    def _end_stage(self, charge: Charge[bool]) -> None:
        pack, end_soc = charge.pack, self.curve[charge.stage][0]
        if end_soc == 1:
            self.remove(pack)
            pack.level_kwh = pack.capacity_kwh
            self.on_full(pack)
            return
        charge.stage += 1
        next_soc, kw = self.curve[charge.stage]
        self._chargers.adjust(charge, kw, next_soc * pack.capacity_kwh)
        if end_soc == self.station.ready_soc:
            self.on_ready(pack)
        elif self.on_power:
            self.on_power()

    def _pay(self, charge: Charge[bool], from_kwh: float, end_min: float) -> None:
        if charge.owner and self.tariff:
            self._cost += self.tariff.cost(charge.kw, charge.since_min, end_min)


# At constant power: its start, its end, its kW, the level at its start, and whether it is counted.
_Stretch = tuple[float, float, float, float, bool]
_Way = tuple[Pack, list[_Stretch]]


class AmplePower(Charging):
    def __post_init__(self) -> None:
        super().__post_init__()
        self._count = self.station.chargers or math.inf
        self._ready_soc = self.station.ready_soc
        self._stored_per_kw_min = self.station.efficiency / 60
        self._plugged: dict[Pack, list[_Stretch]] = {}
        self._waiting: OrderedDict[Pack, bool] = OrderedDict()  # and whether it is counted
        self._past: list[_Stretch] = []  # not yet metered
        self._meter = Meter()
        self._metered_min = self._waiting_since_min = self._cost = 0.0

    def __iter__(self) -> Iterator[Pack]:
        return itertools.chain(self._plugged, self._waiting)

    def add(self, pack: Pack, is_counted: bool) -> None:
        now = self.agenda.now
        if len(self._plugged) >= self._count:
            if not self._waiting:
                self._waiting_since_min = now
            self._waiting[pack] = is_counted
            return
        stretches = self._plugged[pack] = []
        way, level_kwh, capacity_kwh = (pack, stretches), pack.level_kwh, pack.capacity_kwh
        for end_soc, kw in self.curve:
            end_kwh = end_soc * capacity_kwh
            if level_kwh < end_kwh - TOLERANCE_KWH:
                end_min = now + (end_kwh - level_kwh) / kw / self._stored_per_kw_min
                stretches.append((now, end_min, kw, level_kwh, is_counted))
                now, level_kwh = end_min, end_kwh
                if end_soc == 1:
                    self.agenda.at(now, self._fill, way)
                elif end_soc == self._ready_soc:
                    self.agenda.at(now, self._get_ready, way)
                elif self.on_power:
                    self.agenda.at(now, self._step_down, way)

    def remove(self, pack: Pack) -> None:
        now = self.agenda.now
        if pack not in self._plugged:
            self._end_wait(pack)
            return
        pack.level_kwh = self.level_kwh(pack)
        self._unplug([
            (start_min, min(end_min, now), kw, level_kwh, is_counted)
            for start_min, end_min, kw, level_kwh, is_counted in self._plugged.pop(pack)
            if start_min < now
        ])  # fmt: skip

    def level_kwh(self, pack: Pack) -> float:
        if pack not in self._plugged:
            return pack.level_kwh
        now, full_kwh = self.agenda.now, pack.capacity_kwh
        for start_min, end_min, kw, from_kwh, _ in self._plugged[pack]:
            if now < end_min:
                level_kwh = from_kwh + kw * (now - start_min) * self._stored_per_kw_min
                return level_kwh if level_kwh < full_kwh - TOLERANCE_KWH else full_kwh
        return full_kwh

    def kw(self) -> float:
        now, stretches = self.agenda.now, itertools.chain(*self._plugged.values())
        return float(sum(kw for start, end, kw, _, _ in stretches if start <= now < end))

    def read(self) -> Meter:
        self._run_meter()
        if self._waiting:
            self._meter.all_taken_min += self.agenda.now - self._waiting_since_min
            self._waiting_since_min = self.agenda.now
        meter, self._meter = self._meter, Meter()
        return meter

    def cost(self) -> float:
        self._run_meter()
        return self._cost

    def _get_ready(self, way: _Way) -> None:
        if self._plugged.get(way[0]) is way[1]:  # else the pack has been handed out since
            self.on_ready(way[0])

    def _step_down(self, _: _Way) -> None:
        assert self.on_power is not None
        self.on_power()

    def _fill(self, way: _Way) -> None:
        pack, stretches = way
        if self._plugged.get(pack) is stretches:
            pack.level_kwh = pack.capacity_kwh
            self._unplug(self._plugged.pop(pack))
            self.on_full(pack)

    def _unplug(self, stretches: list[_Stretch]) -> None:
        if self.tariff:
            self._past += stretches
            if len(self._past) > _STRETCHES_KEPT:
                self._run_meter()
        if self._waiting:
            pack = next(iter(self._waiting))
            self.add(pack, self._end_wait(pack))

    def _end_wait(self, pack: Pack) -> bool:
        is_counted = self._waiting.pop(pack)
        if not self._waiting:
            self._meter.all_taken_min += self.agenda.now - self._waiting_since_min
        return is_counted

    def _run_meter(self) -> None:
        """Add up, all at once, what has been drawn since this was last done."""
        since_min, now = self._metered_min, self.agenda.now
        stretches = [*self._past, *itertools.chain(*self._plugged.values())]
        self._past, self._metered_min = [], now
        if not (stretches and self.tariff and now > since_min):
            return
        table = np.fromiter(itertools.chain(*stretches), float).reshape(len(stretches), -1)
        times_min, kw, is_counted = table[:, :2].clip(since_min, now), table[:, 2], table[:, 4]
        self._meter.plugged_min += float(np.diff(times_min).sum())

        order = np.argsort(times_min, axis=None, kind="stable")
        drawn_kw = np.column_stack([kw, -kw]).ravel()[order].cumsum()[:-1]
        is_held = np.diff(times_min.ravel()[order]) > INSTANT_MIN
        peak_kw = round(float(drawn_kw[is_held].max(initial=0)), 9)  # less the rounding of sums
        self._meter.peak_kw = max(self._meter.peak_kw, peak_kw)

        hours, prices_kwh = np.array([(0, 0), *self.tariff.pieces(since_min, now)]).T
        paid_kw = np.interp(
            times_min, since_min + 60 * hours.cumsum(), (hours * prices_kwh).cumsum()
        )
        self._cost += float((kw * is_counted * np.diff(paid_kw).ravel()).sum())

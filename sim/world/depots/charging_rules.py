"""Depots that choose when to charge: in the cheapest hours, flat, or by the user's own rule."""

import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import partial

from scenarios.energy import TOLERANCE_KWH
from scenarios.errors import InputError
from sim.world.depots.depot import OVERNIGHT, Depot
from sim.world.depots.truck import Truck
from sim.world.energy.chargers import Charge
from sim.world.energy.tariff import Tariff
from sim.world.run.context import TOLERANCE_MIN, Context
from sim.world.run.hooks import ChargingDecision, DepotView, ParkedTruck
from sim.world.run.ledger import Ledger

_SHORTEST_PAUSE_MIN = 1.0  # between the times that a rule asks for, so that every run ends
_SLACK_KW = 1e-6


def make_depot(context: Context, site: int, tariff: Tariff, ledger: Ledger) -> Depot:
    rules = {"immediate": Depot, "cheapest": CheapestDepot, "flattest": FlattestDepot}
    charging = context.scenario.depot(context.scenario.sites.ids[site]).charging
    rule = OwnRuleDepot if context.job.charging_rule else rules[charging]
    return rule(context, site, tariff, ledger)


class _PacedDepot(Depot, ABC):
    """Where plugs are scarce, trucks take them in `turns` groups of `at_a_time`."""

    turns = at_a_time = 1

    def plan_night(self, truck_count: int) -> None:
        truck_count = max(truck_count, 1)
        self.turns = math.ceil(truck_count / (self.settings.plugs or truck_count))
        self.at_a_time = math.ceil(truck_count / self.turns)

    def request_power(self, truck: Truck) -> None:
        """A truck that leaves before the night is over takes all that it can get."""
        if self.parked[truck] == OVERNIGHT:
            self.pace(truck)
        else:
            super().request_power(truck)

    @abstractmethod
    def pace(self, truck: Truck) -> None:
        """Ask for power for a truck that stays until `depart_min`."""

    def steady_kw(self, kwh: float, end_min: float) -> float:
        """The power that gives `kwh` in one turn, if all turns are to be over by `end_min`."""
        minutes = max(end_min - self.context.env.now, TOLERANCE_MIN)
        return self.turns * kwh * 60 / minutes


class FlattestDepot(_PacedDepot):
    """Each truck charges at the one steady power that has the whole fleet full by morning."""

    def plan_night(self, truck_count: int) -> None:
        super().plan_night(truck_count)
        self.chargers.count = self.at_a_time

    def pace(self, truck: Truck) -> None:
        kw = self.steady_kw(self.need_kwh(truck), self.depart_min)
        if kw > self.settings.plug_kw:
            # Even turns no longer fit into the night, so no plug may stand idle.
            kw, self.chargers.count = self.settings.plug_kw, self.settings.plugs or math.inf
        self.chargers.request(Charge(truck, truck.pack, kw, truck.pack.capacity_kwh))


class CheapestDepot(_PacedDepot):
    """At each price, a truck takes only what its share of the cheaper hours left cannot give."""

    _price_end_min = 0.0
    _cheaper_hours = 0.0

    def resume(self) -> None:
        tariff, now = self.tariff, self.context.env.now
        price_kwh, change_min = tariff.period_at(now)
        while change_min < self.depart_min and tariff.price_kwh(change_min) == price_kwh:
            change_min = tariff.period_at(change_min)[1]
        self._price_end_min = min(change_min, self.depart_min)
        later = tariff.pieces(self._price_end_min, self.depart_min)
        self._cheaper_hours = sum(hours for hours, price in later if price < price_kwh)
        if change_min < self.depart_min:
            self.context.call_at(change_min, partial(self._change_price, change_min))
        super().resume()

    def pace(self, truck: Truck) -> None:
        settings = self.settings
        share_kw = min(settings.plug_kw, self.chargers.site_kw / self.at_a_time)
        later_kwh = share_kw / self.turns * self._cheaper_hours
        now_kwh = self.need_kwh(truck) - later_kwh
        if now_kwh > TOLERANCE_KWH:
            kw = min(max(share_kw, self.steady_kw(now_kwh, self._price_end_min)), settings.plug_kw)
            target_kwh = truck.pack.capacity_kwh - later_kwh * settings.efficiency
            self.chargers.request(Charge(truck, truck.pack, kw, target_kwh))

    def _change_price(self, change_min: float) -> None:
        if change_min == self._price_end_min:
            self.interrupt()
            self.resume()


class OwnRuleDepot(Depot):
    """Asks the user's rule at every change, and holds it to the depot's limits."""

    def __init__(self, context: Context, site: int, tariff: Tariff, ledger: Ledger) -> None:
        super().__init__(context, site, tariff, ledger)
        self._charges: dict[Truck, Charge[Truck]] = {}
        self._ask_again_min: float | None = None

    def request_power(self, truck: Truck) -> None:
        self.resume()

    def release(self, truck: Truck) -> None:
        super().release(truck)
        self.resume()

    def resume(self) -> None:
        self._ask_again_min = None
        self._charges = {charge.owner: charge for charge in self.chargers}
        view = self._view()
        if not view.trucks:
            return
        assert self.context.job.charging_rule is not None
        decision = self.context.job.charging_rule(view)
        if fault := _find_fault(decision, view):
            raise InputError(f"At minute {view.time_min:.1f}, charging_rule {fault}.")
        wanted = {truck: float(decision.kw.get(truck.name, 0)) for truck in self.parked}
        for truck, charge in list(self._charges.items()):
            if not math.isclose(wanted[truck], charge.wanted_kw) and self.need_kwh(truck, charge):
                self.chargers.stop(self._charges.pop(truck))
        for truck, kw in wanted.items():
            if kw > _SLACK_KW and truck not in self._charges:
                kw = min(kw, self.settings.plug_kw)
                self.chargers.request(Charge(truck, truck.pack, kw, truck.pack.capacity_kwh))
        if decision.ask_again_min is not None and decision.ask_again_min < self.depart_min:
            self._ask_again_min = decision.ask_again_min
            self.context.call_at(self._ask_again_min, partial(self._wake, self._ask_again_min))

    def _wake(self, asked_min: float) -> None:
        if asked_min == self._ask_again_min:
            self.resume()

    def _view(self) -> DepotView:
        trucks = tuple(
            ParkedTruck(
                truck.name, need_kwh, self.depart_min if leaves_min == OVERNIGHT else leaves_min
            )
            for truck, leaves_min in self.parked.items()
            if (need_kwh := self.need_kwh(truck, self._charges.get(truck)))
        )
        return DepotView(
            time_min=self.context.env.now,
            depart_min=self.depart_min,
            trucks=trucks,
            plugs=self.chargers.count,
            plug_kw=self.settings.plug_kw,
            site_kw=self.chargers.site_kw,
            price_kwh=self.tariff.price_kwh,
            id=self.id,
        )


def _find_fault(decision: object, view: DepotView) -> str | None:
    if not isinstance(decision, ChargingDecision) or not isinstance(decision.kw, Mapping):
        return f"answered {decision!r}. Answer with ChargingDecision({{vehicle: kw}})"
    parked = {truck.vehicle for truck in view.trucks}
    for vehicle, kw in decision.kw.items():
        if vehicle not in parked:
            return f"gave power to {vehicle!r}. Name only the vehicles of view.trucks"
        if not isinstance(kw, numbers.Real) or not 0 <= float(kw) <= view.plug_kw + _SLACK_KW:
            return f"gave truck {vehicle} {kw!r} kW. Give from 0 to plug_kw = {view.plug_kw:g}"
    if (count := sum(kw > _SLACK_KW for kw in decision.kw.values())) > view.plugs:
        return f"gave power to {count} trucks. Charge at most plugs = {view.plugs:g} at a time"
    if (total_kw := sum(decision.kw.values())) > view.site_kw + _SLACK_KW:
        return f"gave {total_kw:g} kW in all. Give at most site_kw = {view.site_kw:g}"
    again_min, earliest_min = decision.ask_again_min, view.time_min + _SHORTEST_PAUSE_MIN
    if again_min is not None and not (
        isinstance(again_min, numbers.Real) and again_min >= earliest_min - TOLERANCE_MIN
    ):
        return f"set ask_again_min = {again_min!r}. Give None, or {earliest_min:.1f} or later"
    return None

"""A depot whose trucks charge at once. The other charging rules build on this one."""

import math
from array import array
from collections.abc import Mapping

from scenarios.energy import TOLERANCE_KWH
from scenarios.prices import split_tiers
from sim.world.depots.truck import Truck
from sim.world.energy.chargers import Charge, Chargers
from sim.world.energy.tariff import Tariff
from sim.world.run.context import TOLERANCE_MIN, Context, Process
from sim.world.run.days import midnight_min
from sim.world.run.ledger import Ledger

OVERNIGHT = math.inf  # when a truck leaves that has no more to do before the next working day


class Depot:
    def __init__(self, context: Context, site: int, tariff: Tariff, ledger: Ledger) -> None:
        self.id = context.scenario.sites.ids[site]
        self.settings = settings = context.scenario.depot(self.id)
        self.chargers: Chargers[Truck] = Chargers(
            context.env,
            settings.plugs,
            settings.site_kw,
            settings.efficiency,
            self._bill,
            self._reach_target,
        )
        self.trucks: list[Truck] = []  # all that are based here
        # Those that are here and not full, in the order in which they came, and when they leave.
        self.parked: dict[Truck, float] = {}
        self.depart_min = 0.0  # when the next working day starts
        self.missing_kwh = array("d")  # from the trucks' packs, on each morning
        self.peak_kw = self.grid_kwh = self.cost = 0.0  # of the counted days
        self.context = context
        self.tariff = tariff
        self._ledger = ledger
        self._last_night_ends: dict[Truck, float] | None = None  # once the run's days are over

    def take_stock(self) -> None:
        """Note how far from full the trucks are."""
        missing_kwh = sum(truck.pack.capacity_kwh - truck.pack.level_kwh for truck in self.trucks)
        for charge in self.chargers.plugged:
            missing_kwh -= self.chargers.level_kwh(charge) - charge.pack.level_kwh
        self.missing_kwh.append(max(missing_kwh, 0.0))

    def start_day(self, day: int, departures_min: Mapping[Truck, float]) -> None:
        """Let the trucks that are due go with what they have. The others charge on."""
        self.interrupt()
        truck_count = len(self.parked.keys() | departures_min.keys())
        due_min = self.context.env.now + TOLERANCE_MIN
        self.parked = {
            truck: min(leaves_min, departures_min.get(truck, OVERNIGHT))
            for truck, leaves_min in self.parked.items()
            if departures_min.get(truck, OVERNIGHT) > due_min
        }
        days = self.context.days
        self.depart_min = days.morning_min(days.next_worked(day))
        self.plan_night(truck_count)
        self.resume()

    def interrupt(self) -> None:
        """Take every truck off its plug."""
        self.chargers.stop_all()
        self.parked = {truck: until for truck, until in self.parked.items() if self.need_kwh(truck)}

    def plug_in(self, truck: Truck, leaves_min: float = OVERNIGHT) -> None:
        if self._last_night_ends is not None:
            leaves_min = min(leaves_min, self._last_night_ends.get(truck, 0.0))
        if self.need_kwh(truck) and leaves_min > self.context.env.now:
            self.parked[truck] = leaves_min
            self.request_power(truck)

    def unplug(self, truck: Truck) -> None:
        """Let a truck go with what it has."""
        if truck in self.parked:
            if charge := next((each for each in self.chargers if each.owner is truck), None):
                self.chargers.stop(charge)
            self.release(truck)

    def need_kwh(self, truck: Truck, charge: Charge[Truck] | None = None) -> float:
        """The grid energy that fills a truck. One that is drawing power has a `charge`."""
        level_kwh = self.chargers.level_kwh(charge) if charge else truck.pack.level_kwh
        missing_kwh = truck.pack.capacity_kwh - level_kwh
        return missing_kwh / self.settings.efficiency if missing_kwh > TOLERANCE_KWH else 0.0

    def plan_night(self, truck_count: int) -> None:
        """Prepare to charge this many trucks before `depart_min`."""

    def resume(self) -> None:
        """Ask for power for every parked truck, none of which is drawing any."""
        for truck in self.parked:
            self.request_power(truck)

    def request_power(self, truck: Truck) -> None:
        pack = truck.pack
        self.chargers.request(Charge(truck, pack, self.settings.plug_kw, pack.capacity_kwh))

    def release(self, truck: Truck) -> None:
        """Called when a truck is full, or leaves."""
        del self.parked[truck]

    def bill_demand(self) -> Process:
        """Bill each period's peak, and close the depot when the last night ends.

        A month ends at midnight, but the warm-up and the run end with their last night.
        """
        context, days = self.context, self.context.days
        for period in days.billing_periods():
            if period.last_day == days.last:
                yield from self._end_last_night()
            elif period.last_day == days.first_counted - 1:
                yield context.until(days.morning_min(days.first_counted))
            else:
                yield context.until(midnight_min(period.last_day + 1))
            peak_kw = self.chargers.read().peak_kw
            cost = self._ledger.charge_demand(period, peak_kw)
            if days.counts(period.last_day):
                self.peak_kw = max(self.peak_kw, peak_kw)
                self.cost += cost
        self.chargers.stop_all()
        self.parked.clear()

    def _end_last_night(self) -> Process:
        """Each truck charges until it would leave on the next working day."""
        context, day = self.context, self.context.days.next_worked(self.context.days.last)
        yield context.until(context.days.morning_min(day))
        self.take_stock()
        starts_min = {truck: midnight_min(day) + truck.start_min for truck in self.trucks}
        now = context.env.now + TOLERANCE_MIN
        self._last_night_ends = {truck: start for truck, start in starts_min.items() if start > now}
        if self._last_night_ends:
            self.start_day(day, starts_min)
        for truck, start_min in sorted(self._last_night_ends.items(), key=lambda item: item[1]):
            yield context.until(start_min)
            self.unplug(truck)

    def _reach_target(self, charge: Charge[Truck]) -> None:
        self.chargers.stop(charge)
        charge.pack.level_kwh = charge.target_kwh
        if not self.need_kwh(charge.owner):
            self.release(charge.owner)

    def _bill(self, charge: Charge[Truck], from_kwh: float, end_min: float) -> None:
        """Bill a stretch at constant power, by the hour's price and by tier."""
        context, truck, efficiency = self.context, charge.owner, self.settings.efficiency
        deep_kwh = truck.deep_soc * charge.pack.capacity_kwh
        start_min = charge.since_min
        grid_kwh = cost = 0.0
        for hours, price_kwh in self.tariff.pieces(start_min, end_min):
            kwh = charge.kw * hours
            if from_kwh < deep_kwh - TOLERANCE_KWH:
                below_kwh = split_tiers(from_kwh, from_kwh + kwh * efficiency, deep_kwh)[1]
                from_kwh += kwh * efficiency
                deep_grid_kwh = min(below_kwh / efficiency, kwh)
                deep_price_kwh = price_kwh + truck.deep_surcharge_kwh
                truck.account.charge(truck.day, "depot_deep", deep_grid_kwh, deep_price_kwh)
                cost += deep_grid_kwh * deep_price_kwh
                grid_kwh += deep_grid_kwh
                kwh = 0.0 if math.isclose(kwh, deep_grid_kwh) else kwh - deep_grid_kwh
            truck.account.charge(truck.day, "depot", kwh, price_kwh)
            cost += kwh * price_kwh
            grid_kwh += kwh
        if truck.day >= context.days.first_counted:
            truck.account.grid_kwh += grid_kwh
            self.grid_kwh += grid_kwh
            self.cost += cost
        if context.rows:
            context.rows["charges"].append((
                context.rep, truck.name, start_min, end_min, charge.kw, grid_kwh, cost, self.id,
                charge.pack.capacity_kwh,
            ))  # fmt: skip

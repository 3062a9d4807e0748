"""The depot, where trucks charge at once. The other charging rules build on this one."""

import math
from array import array

from scenarios.energy import TOLERANCE_KWH
from scenarios.prices import depot_deep_surcharge, split_tiers
from sim.world.depots.truck import Truck
from sim.world.energy.chargers import Charge, Chargers
from sim.world.energy.packs import Packs
from sim.world.energy.tariff import Tariff
from sim.world.run.context import Context, Process
from sim.world.run.days import midnight_min
from sim.world.run.ledger import Ledger


class Depot:
    def __init__(self, context: Context, packs: Packs, tariff: Tariff, ledger: Ledger) -> None:
        self.settings = settings = context.settings.depot
        self.chargers: Chargers[Truck] = Chargers(
            context.env,
            settings.plugs,
            settings.site_kw,
            settings.efficiency,
            self._bill,
            self._reach_target,
        )
        self.parked: dict[Truck, None] = {}  # those not full, in the order in which they came
        self.depart_min = 0.0  # when trucks next go out
        self.peak_kw = 0.0
        self.grid_kwh = 0.0
        self.trucks: list[Truck] = []  # all that are based here
        self.missing_kwh = array("d")  # from their packs, on each morning
        self.context = context
        self.packs = packs
        self.tariff = tariff
        self._ledger = ledger
        self._deep_soc = context.settings.prices.deep_soc
        self._surcharge = depot_deep_surcharge(context.settings)
        self._is_closed = False

    def take_stock(self) -> None:
        """Note how far from full the trucks are."""
        missing_kwh = sum(truck.pack.capacity_kwh - truck.pack.level_kwh for truck in self.trucks)
        for charge in self.chargers.plugged:
            missing_kwh -= self.chargers.level_kwh(charge) - charge.pack.level_kwh
        self.missing_kwh.append(max(missing_kwh, 0.0))

    def start_day(self, day: int, leaving: list[Truck]) -> None:
        """Let trucks go with what they have. Those that stay charge on."""
        self.interrupt()
        for truck in leaving:
            self.parked.pop(truck, None)
        days = self.context.days
        self.depart_min = days.morning_min(days.next_worked(day))
        self.plan_night(len(self.parked) + len(leaving))
        self.resume()

    def interrupt(self) -> None:
        """Take every truck off its plug."""
        self.chargers.stop_all()
        self.parked = {truck: None for truck in self.parked if self.need_kwh(truck)}

    def plug_in(self, truck: Truck) -> None:
        if self.need_kwh(truck) and not self._is_closed:
            self.parked[truck] = None
            self.request_power(truck)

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
        """Called when a truck is full."""
        del self.parked[truck]

    def bill_demand(self) -> Process:
        """Bill each period's peak, and close the depot when the last night ends.

        A month ends at midnight, but the warm-up and the run end with their last night.
        """
        days = self.context.days
        for period in days.billing_periods():
            if period.last_day in (days.first_counted - 1, days.last):
                yield self.context.until(self._night_end_min(period.last_day))
            else:
                yield self.context.until(midnight_min(period.last_day + 1))
            peak_kw = self.chargers.read().peak_kw
            self._ledger.charge_demand(period, peak_kw)
            if days.counts(period.last_day):
                self.peak_kw = max(self.peak_kw, peak_kw)
        self.chargers.stop_all()
        self.take_stock()
        self.parked.clear()
        self._is_closed = True

    def _night_end_min(self, day: int) -> float:
        days = self.context.days
        return days.morning_min(days.next_worked(day) if day == days.last else day + 1)

    def _reach_target(self, charge: Charge[Truck]) -> None:
        self.chargers.stop(charge)
        charge.pack.level_kwh = charge.target_kwh
        if not self.need_kwh(charge.owner):
            self.release(charge.owner)

    def _bill(self, charge: Charge[Truck], from_kwh: float, end_min: float) -> None:
        """Bill a stretch at constant power, by the hour's price and by tier."""
        context, truck, efficiency = self.context, charge.owner, self.settings.efficiency
        deep_kwh = self._deep_soc * charge.pack.capacity_kwh
        start_min = charge.since_min
        grid_kwh = cost = 0.0
        for hours, price_kwh in self.tariff.pieces(start_min, end_min):
            kwh = charge.kw * hours
            if from_kwh < deep_kwh - TOLERANCE_KWH:
                below_kwh = split_tiers(from_kwh, from_kwh + kwh * efficiency, deep_kwh)[1]
                from_kwh += kwh * efficiency
                deep_grid_kwh = min(below_kwh / efficiency, kwh)
                deep_price_kwh = price_kwh + self._surcharge
                self._ledger.charge(
                    truck.day, truck.name, "depot_deep", deep_grid_kwh, deep_price_kwh
                )
                cost += deep_grid_kwh * deep_price_kwh
                grid_kwh += deep_grid_kwh
                kwh = 0.0 if math.isclose(kwh, deep_grid_kwh) else kwh - deep_grid_kwh
            self._ledger.charge(truck.day, truck.name, "depot", kwh, price_kwh)
            cost += kwh * price_kwh
            grid_kwh += kwh
        if truck.day >= context.days.first_counted:
            self.grid_kwh += grid_kwh
        if context.rows:
            context.rows["charges"].append(
                (context.rep, truck.name, start_min, end_min, charge.kw, grid_kwh, cost)
            )

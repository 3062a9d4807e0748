"""Where a shift writes down what it pays and what goes wrong."""

from sim.world.depots.truck import Truck
from sim.world.fleet.tally import Totals
from sim.world.run.context import Context


class Logbook:
    def __init__(self, context: Context, totals: Totals, truck: Truck, day: int) -> None:
        self.totals = totals
        self._context = context
        self._truck = truck
        self._day = day

    def bill(self, item: str, quantity: float, unit_price: float) -> None:
        self._truck.account.charge(self._day, item, quantity, unit_price)

    def note(self, event: str, reason: str) -> None:
        """Record an event at the truck's place and time."""
        truck, context = self._truck, self._context
        site = context.scenario.sites.ids[truck.site]
        context.note(self._day, truck.name, truck.time_min, site, event, reason)

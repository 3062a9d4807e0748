"""Where a shift writes down what it pays and what goes wrong."""

from functools import partial

from sim.world.depots.truck import Truck
from sim.world.fleet.books.tally import Totals
from sim.world.run.context import Context


class Logbook:
    def __init__(self, context: Context, totals: Totals, truck: Truck, day: int) -> None:
        self.totals = totals
        self.bill = partial(truck.account.charge, day)  # an item, its quantity and its unit price
        self._context = context
        self._truck = truck
        self._day = day

    def note(self, event: str, reason: str) -> None:
        """Record an event at the truck's place and time."""
        truck, context = self._truck, self._context
        site = context.scenario.sites.ids[truck.site]
        context.note(self._day, truck.name, truck.time_min, site, event, reason)

"""A truck, which outlasts the routes that it drives."""

from dataclasses import dataclass

import simpy

from sim.world.energy.packs import Pack
from sim.world.run.ledger import Account


@dataclass(slots=True, eq=False)
class Truck:
    """Between the places where it meets others, a truck's clock runs ahead of the world's."""

    name: str
    pack: Pack
    account: Account
    deep_soc: float
    deep_surcharge_kwh: float  # on the depot's price, for charge below `deep_soc`
    site: int  # where it is, or where it was heading when it stranded
    start_min: float  # when its latest route was planned to start, from that day's midnight
    time_min: float = 0.0
    returns_kg: float = 0.0  # picked up on this trip
    day: int = 0  # of its latest shift, whose bill includes the charging after it
    shift: simpy.Process | None = None  # its latest

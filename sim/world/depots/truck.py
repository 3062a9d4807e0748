"""A truck, which outlasts the routes that it drives."""

from dataclasses import dataclass

import simpy

from sim.world.energy.packs import Pack


@dataclass(slots=True, eq=False)
class Truck:
    name: str
    pack: Pack
    day: int = 0  # of its latest trip, whose bill includes the charging after it
    trip: simpy.Process | None = None  # its latest

"""A truck, which outlasts the routes that it drives."""

from dataclasses import dataclass

import simpy

from sim.world.energy.packs import Pack


@dataclass(slots=True, eq=False)
class Truck:
    """Between the places where it meets others, a truck's clock runs ahead of the world's."""

    name: str
    pack: Pack
    site: int  # where it is, or where it was heading when it stranded
    time_min: float = 0.0
    day: int = 0  # of its latest shift, whose bill includes the charging after it
    shift: simpy.Process | None = None  # its latest

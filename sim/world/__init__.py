"""The simulated world: trucks, stations and the depot, day after day."""

from sim.world.replication import run_replication
from sim.world.run.hooks import (
    ChargingDecision,
    ChargingRule,
    DepotView,
    ParkedTruck,
    StationView,
    SwapPolicy,
    TruckView,
)
from sim.world.run.job import Job, check_job, is_random
from sim.world.run.ledger import BILL_PARTS
from sim.world.run.outcome import Replication
from sim.world.run.records import COLUMNS, Sink

__all__ = [
    "BILL_PARTS",
    "COLUMNS",
    "ChargingDecision",
    "ChargingRule",
    "DepotView",
    "Job",
    "ParkedTruck",
    "Replication",
    "Sink",
    "StationView",
    "SwapPolicy",
    "TruckView",
    "check_job",
    "is_random",
    "run_replication",
]

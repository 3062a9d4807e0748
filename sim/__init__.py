"""What then happens: the simulated world, its studies and their reports.

The names in `__all__` are public and stay. Modules and all else in them are private.
"""

from typing import TYPE_CHECKING

from scenarios.exports import on_first_use

if TYPE_CHECKING:
    from sim.calibration.result import Calibration
    from sim.calibration.study import calibrate
    from sim.report.plotting import plot
    from sim.report.saving import save_results
    from sim.store import open_results
    from sim.studies.capacity.result import Capacity
    from sim.studies.capacity.study import capacity
    from sim.studies.compare.result import Comparison
    from sim.studies.compare.study import compare
    from sim.studies.harden.result import Hardening
    from sim.studies.harden.study import harden
    from sim.studies.locate.result import Location
    from sim.studies.locate.study import locate
    from sim.studies.robustness.result import Robustness
    from sim.studies.robustness.study import robustness
    from sim.studies.simulate.result import Simulation
    from sim.studies.simulate.study import simulate
    from sim.world import ChargingDecision, DepotView, TruckView

__all__ = [
    "Calibration",
    "Capacity",
    "ChargingDecision",
    "Comparison",
    "DepotView",
    "Hardening",
    "Location",
    "Robustness",
    "Simulation",
    "TruckView",
    "calibrate",
    "capacity",
    "compare",
    "harden",
    "locate",
    "open_results",
    "plot",
    "robustness",
    "save_results",
    "simulate",
]

__getattr__, __dir__ = on_first_use(
    __name__,
    {
        "calibration.result": ("Calibration",),
        "calibration.study": ("calibrate",),
        "report.plotting": ("plot",),
        "report.saving": ("save_results",),
        "store": ("open_results",),
        "studies.capacity.result": ("Capacity",),
        "studies.capacity.study": ("capacity",),
        "studies.compare.result": ("Comparison",),
        "studies.compare.study": ("compare",),
        "studies.harden.result": ("Hardening",),
        "studies.harden.study": ("harden",),
        "studies.locate.result": ("Location",),
        "studies.locate.study": ("locate",),
        "studies.robustness.result": ("Robustness",),
        "studies.robustness.study": ("robustness",),
        "studies.simulate.result": ("Simulation",),
        "studies.simulate.study": ("simulate",),
        "world": ("ChargingDecision", "DepotView", "TruckView"),
    },
)

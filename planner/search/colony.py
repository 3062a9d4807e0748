"""The colony's defaults, for `planner.planning`."""

from planner.search.paper.colony import DEMAND_EXPONENT, ROUNDS

__all__ = ["DEMAND_EXPONENT", "ROUNDS"]

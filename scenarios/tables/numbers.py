from scenarios.tables.cells.numbers import *  # noqa: F403

from scenarios.tables.files.grid import *  # noqa: F403

from scenarios.tables.columns.headers import *  # noqa: F403

from scenarios.tables.files.reading import *  # noqa: F403

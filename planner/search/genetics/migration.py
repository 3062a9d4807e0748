"""How workers share their best plans."""

from collections.abc import Callable
from concurrent.futures import Future

from planner.search.tours import Found

STAGES = 4

Exchange = Callable[[int, Found], list[Found]]  # `Migration.exchange` for one worker


class Migration:
    """At each of a few stages, workers hand round their best plans.

    Each waits for the others to reach that stage, so what it gets does not depend on their speed.
    """

    def __init__(self, workers: int) -> None:
        self._posts = [[Future[Found | None]() for _ in range(workers)] for _ in range(STAGES)]

    def exchange(self, worker: int, stage: int, best: Found) -> list[Found]:
        self._posts[stage][worker].set_result(best)
        return [found for post in self._posts[stage] if (found := post.result())]

    def leave(self, worker: int) -> None:
        """Let no one wait for a worker that has ended."""
        for posts in self._posts:
            if not posts[worker].done():
                posts[worker].set_result(None)

"""How workers share their best plans."""

from concurrent.futures import Future

from planner.search.tours import Found

_SHARES = (0.8, 0.85, 0.9, 0.95)  # of the budget, by which every worker has its founders

_Posts = list[Future[Found | None]]  # by worker


class Migration:
    """One worker's part in handing round the best plans, at a few fixed shares of the budget.

    It waits for the others to get as far, so what it is given does not depend on their speed.
    """

    def __init__(self, worker: int, rounds: list[tuple[float, _Posts]]) -> None:
        self._worker, self._rounds = worker, list(rounds)

    def exchange(self, used: float, best: Found) -> list[Found]:
        """Every worker's best plan if an exchange is due at this share of the budget; else none."""
        if not self._rounds or used < self._rounds[0][0]:
            return []
        _, posts = self._rounds.pop(0)
        posts[self._worker].set_result(best)
        return [found for post in posts if (found := post.result())]

    def leave(self) -> None:
        """Let no one wait for this worker any more."""
        while self._rounds:
            self._rounds.pop()[1][self._worker].set_result(None)


def migrations(workers: int) -> list[Migration]:
    """One for each worker."""
    rounds = [(share, [Future[Found | None]() for _ in range(workers)]) for share in _SHARES]
    return [Migration(worker, rounds) for worker in range(workers)]

"""Where long work stands and how long it has left, on standard error."""

import contextlib
import time
from collections.abc import Callable, Iterator

from scenarios.progress import Progress
from sim.cli.terminal import as_text, complain, console

_NOTICES = ("Compiling", "This ")  # labels that are printed once, and stay
_NEARLY_DONE = 0.99  # work that is still going on is never shown as 100%
_LOG_EVERY_S = 10
_LEAST_WATCHED_S = 2


class TimeLeft:
    """Estimates from the pace so far. A share that falls begins a new piece of work."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._start_s, self._start_share, self._share = clock(), 0.0, 0.0

    def at(self, share: float) -> str:
        """`about 3 min left`; empty while it is too early to say."""
        now_s = self._clock()
        if share < self._share or not share:
            self._start_s, self._start_share = now_s, share
        self._share = share
        watched_s, done = now_s - self._start_s, share - self._start_share
        if watched_s < _LEAST_WATCHED_S or done <= 0 or share >= 1:
            return ""
        return f"about {_rounded(watched_s * (1 - share) / done)} left"


def _rounded(seconds: float) -> str:
    if seconds < 90:
        return f"{max(round(seconds / 5), 1) * 5} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:,.1f} h"


@contextlib.contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar; where standard error is no terminal, a line now and then."""
    time_left, announced = TimeLeft(), set()
    with _bar() if console(stderr=True).is_terminal else contextlib.nullcontext(_log()) as show:

        def progress(label: str, share: float) -> None:
            if not label.startswith(_NOTICES):
                show(label, min(share, _NEARLY_DONE), time_left.at(share))
            elif label not in announced:
                announced.add(label)
                complain("note", label)

        yield progress


@contextlib.contextmanager
def _bar() -> Iterator[Callable[[str, float, str], None]]:
    from rich import progress

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[left]}"),
        console=console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("Reading", left="")
        yield lambda label, share, left: bar.update(
            task, description=as_text(label), completed=100 * share, left=left
        )


def _log() -> Callable[[str, float, str], None]:
    last_s = time.monotonic()

    def log(label: str, share: float, left: str) -> None:
        nonlocal last_s
        if share and time.monotonic() - last_s > _LOG_EVERY_S:
            last_s = time.monotonic()
            complain("note", f"{label}: {share:.0%}{', ' * bool(left)}{left}")

    return log

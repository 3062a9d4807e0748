"""Where calls run: in this process, on this machine's cores, or on a Dask cluster."""

import functools
import os
import pickle
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from scenarios.errors import InputError
from sim.studies.running.cluster import Call, Cluster
from sim.studies.running.parcels import cannot_travel

_WORTH_PROCESSES_S = 4.0  # starting them takes a second or two
_ATTEMPTS = 3


class Workers:
    """Runs calls and yields each one's position and result as it ends, in any order."""

    def __init__(self, count: int | None, address: str | None) -> None:
        self._count = count
        self._spent_s = 0.0
        self._started = count is not None
        self._cluster = None if address is None else Cluster(address)

    @property
    def remote(self) -> bool:
        """Whether the workers may be unable to see this machine's disk."""
        return self._cluster is not None

    def run(self, calls: Sequence[Call], expected_s: float) -> Iterator[tuple[int, Any]]:
        """`expected_s` is a rough guess of the time that all the calls take on one core."""
        if self._cluster:
            yield from self._cluster.run(calls)
            return
        waiting = dict(enumerate(calls))
        while waiting and not self._worth_processes(len(waiting), expected_s):
            position = next(iter(waiting))
            function, argument = waiting.pop(position)
            began = time.perf_counter()
            result = function(argument)
            self._spent_s += time.perf_counter() - began
            yield position, result
        if waiting:
            self._started = True
            yield from _on_cores(waiting, self._count or _cores())

    def _worth_processes(self, calls: int, expected_s: float) -> bool:
        # Time already spent counts too: it corrects a low guess, and a search makes many batches.
        large = self._started or max(expected_s, self._spent_s) >= _WORTH_PROCESSES_S
        return large and calls > 1 and (self._count or _cores()) > 1

    def close(self) -> None:
        if self._cluster:
            self._cluster.close()


@functools.cache
def _cores() -> int:
    import joblib

    return joblib.cpu_count()


def _on_cores(waiting: dict[int, Call], count: int) -> Iterator[tuple[int, Any]]:
    import joblib
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    for _ in range(_ATTEMPTS):
        # No memory maps: compiled code would be compiled again for read-only arrays.
        parallel = joblib.Parallel(
            n_jobs=min(count, max(_cores(), len(waiting))),
            return_as="generator_unordered",
            batch_size=1,
            max_nbytes=None,
        )
        tasks = [joblib.delayed(_in_worker)(os.getpid(), *item) for item in waiting.items()]
        try:
            for position, result in parallel(tasks):
                del waiting[position]
                yield position, result
        except TerminatedWorkerError:
            continue
        except pickle.PicklingError as error:
            raise cannot_travel() from error
        return
    raise InputError(
        f"Worker processes were killed {_ATTEMPTS} times, probably for lack of memory. "
        f"Use fewer than {count} workers."
    )


def _in_worker(parent: int, position: int, call: Call) -> tuple[int, Any]:
    _end_with(parent)
    function, argument = call
    return position, function(argument)


@functools.cache
def _end_with(parent: int) -> None:
    """Keep a worker from outliving a study that is killed."""

    def watch() -> None:
        _wait_for_end_of(parent)
        os._exit(1)

    # On Windows a launcher may stand between the study and its workers.
    if os.getppid() == parent or (sys.platform == "win32" and os.getpid() != parent):
        threading.Thread(target=watch, daemon=True).start()


def _wait_for_end_of(parent: int) -> None:
    if sys.platform == "win32":  # where `getppid` goes on giving the id of a dead parent
        import _winapi

        with suppress(OSError):  # it has ended already
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.5)

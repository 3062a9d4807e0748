"""Running calls on a Dask cluster."""

import operator
import pickle
import queue
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

import cloudpickle

from scenarios.errors import InputError
from sim.studies.running.checkpoint import code_hash

# A function and its argument. Calls that share a function send it to a cluster only once.
Call = tuple[Callable[[Any], Any], Any]

_CONNECT_S = 4
_WAIT_FOR_WORKERS_S = 60
_SAME_VERSION = "Install the same version of swapfleet on every machine of the cluster."


class Cluster:
    """A connection to a scheduler. It gets opaque bytes, so only workers need swapfleet."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                f"cluster = {address!r} needs Dask. Install swapfleet with its extra `cluster`, "
                "or leave the cluster out to use this machine's cores."
            ) from None
        self._address = address
        remedy = (
            "Give the address that `dask scheduler` printed, such as tcp://127.0.0.1:8786, or "
            "leave the cluster out."
        )
        # Given no address, Dask would start a cluster of its own.
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"cluster = {address!r} is not an address. {remedy}")
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"cluster = {address!r}: no scheduler answers. {remedy}") from error

    def run(self, calls: Sequence[Call]) -> Iterator[tuple[int, Any]]:
        from distributed import KilledWorker

        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        waiting = self._submit(calls)
        for future in waiting:
            future.add_done_callback(ended.put)
        try:
            while waiting:
                future = self._next(ended)
                result = future.result()
                future.release()
                yield waiting.pop(future), result
        except ImportError as error:
            raise InputError(f"cluster = {self._address!r}: {error}. {_SAME_VERSION}") from error
        except (KilledWorker, OSError, CancelledError) as error:
            raise InputError(
                f"cluster = {self._address!r}: the scheduler or its workers were lost "
                f"({type(error).__name__}). Restart them and run the study again."
            ) from error

    def _submit(self, calls: Sequence[Call]) -> dict[Any, int]:
        # Loading is a task, not scattered data, so the scheduler can redo it if a worker dies.
        loaded: dict[int, Any] = {}
        futures = {}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            for position, (function, argument) in enumerate(calls):
                if id(function) not in loaded:
                    packed = cloudpickle.dumps(_SameCode(code_hash(), function))
                    loaded[id(function)] = self._client.submit(pickle.loads, packed, pure=False)
                call = self._client.submit(
                    operator.call, loaded[id(function)], argument, pure=False
                )
                futures[call] = position
        return futures

    def _next(self, ended: "queue.SimpleQueue[Any]") -> Any:
        staffed_at = time.monotonic()
        while time.monotonic() - staffed_at < _WAIT_FOR_WORKERS_S:
            try:
                return ended.get(timeout=1)
            except queue.Empty:
                if self._client.scheduler is None:
                    raise ConnectionError from None
                if self._client.nthreads():
                    staffed_at = time.monotonic()
        raise InputError(
            f"cluster = {self._address!r} has had no worker for {_WAIT_FOR_WORKERS_S} s. "
            f"Start some with `dask worker {self._address}`."
        )

    def close(self) -> None:
        self._client.close()


class _SameCode:
    """A function that refuses to run on other code than it was sent from."""

    def __init__(self, code: str, function: Any) -> None:
        self._code, self._function = code, function

    def __call__(self, argument: Any) -> Any:
        if code_hash() != self._code:
            raise InputError(f"A worker runs other code than this machine. {_SAME_VERSION}")
        return self._function(argument)

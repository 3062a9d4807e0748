"""Running calls on a Dask cluster."""

import asyncio
import operator
import pickle
import queue
import sysconfig
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any

from scenarios.errors import InputError
from sim.studies.running.checkpoint import code_hash
from sim.studies.running.parcels import SAME_VERSION, Parcel, Raised, pack, pack_by_name

# A function and its argument. Calls that share a function send it to a cluster only once.
Call = tuple[Callable[[Any], Any], Any]

_CONNECT_S = 4
_WAIT_FOR_WORKERS_S = 60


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
            self._require_same_dask("its scheduler", _scheduler_versions(address))
            self._client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except InputError:
            raise
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"cluster = {address!r}: no scheduler answers. {remedy}") from error
        try:
            for worker, versions in self._client.get_versions()["workers"].items():
                self._require_same_dask(f"its worker {worker}", versions)
                self._require_same_python(f"its worker {worker}", versions)
        except InputError:
            self.close()
            raise

    def _require_same_dask(self, who: str, versions: dict[str, Any]) -> None:
        from distributed import __version__ as ours

        if (theirs := versions["packages"]["distributed"]) != ours:
            raise InputError(
                f"cluster = {self._address!r}: {who} runs Dask {theirs}, and this machine {ours}. "
                f'They must match: run pip install "dask[distributed]=={theirs}" here, or install '
                f"{ours} on the cluster."
            )

    def _require_same_python(self, who: str, versions: dict[str, Any]) -> None:
        ours = sysconfig.get_python_version()
        theirs = ".".join(versions["packages"]["python"].split(".")[:2])
        if theirs != ours:
            raise InputError(
                f"cluster = {self._address!r}: {who} runs Python {theirs}, and this machine "
                f"{ours}. Use the same on both, since code is sent between them."
            )

    def run(self, calls: Sequence[Call]) -> Iterator[tuple[int, Any]]:
        """Each call's position and result as it ends. A call's own error is raised as it is."""
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        waiting = self._submit(calls)
        for future in waiting:
            future.add_done_callback(ended.put)
        while waiting:
            future, result = self._next_result(ended)
            if isinstance(result, Raised):
                raise result.error
            yield waiting.pop(future), result

    def _next_result(self, ended: "queue.SimpleQueue[Any]") -> tuple[Any, Any]:
        from distributed import KilledWorker

        try:
            future = self._next(ended)
            result = future.result()
            future.release()
        except (ImportError, AttributeError) as error:
            raise InputError(f"cluster = {self._address!r}: {error}. {SAME_VERSION}") from error
        except (KilledWorker, OSError, CancelledError) as error:
            raise InputError(
                f"cluster = {self._address!r}: the scheduler or its workers were lost "
                f"({type(error).__name__}). Restart them and run the study again."
            ) from error
        return future, result

    def _submit(self, calls: Sequence[Call]) -> dict[Any, int]:
        # Loading is a task, not scattered data, so the scheduler can redo it if a worker dies.
        loaded: dict[int, Any] = {}
        futures = {}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            for position, (function, argument) in enumerate(calls):
                if id(function) not in loaded:
                    packed = pickle.dumps(Parcel(code_hash(), pack(function)))
                    loaded[id(function)] = self._client.submit(pickle.loads, packed, pure=False)
                call = self._client.submit(
                    operator.call, loaded[id(function)], pack_by_name(argument), pure=False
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


def _scheduler_versions(address: str) -> dict[str, Any]:
    """Asked without a client, which cannot even greet a scheduler of another version."""
    from distributed import Security
    from distributed.core import rpc

    async def ask() -> dict[str, Any]:
        secured = Security().get_connection_args("client")
        async with rpc(address, timeout=_CONNECT_S, connection_args=secured) as scheduler:
            return await scheduler.versions()

    # In a thread of its own, since a notebook's already runs an event loop.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, asyncio.wait_for(ask(), 3 * _CONNECT_S)).result()

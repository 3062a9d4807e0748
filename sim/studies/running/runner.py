"""Runs the replications that a study asks for, each at most once."""

import functools
import io
import tempfile
import uuid
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self

from scenarios.files import drafted, file_hash
from scenarios.spreadsheet import opening_mark
from sim.studies.evidence.sample import Sample
from sim.studies.running import spool
from sim.studies.running.checkpoint import (
    Checkpoint,
    job_key,
    make_folder,
    pack_replication,
    unpack_replication,
)
from sim.studies.running.options import Options
from sim.studies.running.workers import Call, Workers
from sim.world import run_replication
from sim.world.run.job import Job
from sim.world.run.outcome import Replication

_EVENT_S = 2e-5  # roughly, for a leg or a customer
_REPLAN_S = 0.2


class Runner:
    """A study's workers and checkpoint, and the replications that it has so far."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.checkpoint = None if options.checkpoint is None else Checkpoint(options.checkpoint)
        self._workers = Workers(options.workers, options.cluster)
        self._done: dict[tuple[Job, int], Replication] = {}
        self._keys: dict[Job, str] = {}
        self._recording: tuple[Job, Path] | None = None  # and the folder of its spools
        self._scratch: tempfile.TemporaryDirectory[str] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._workers.close()
        if self._scratch:
            self._scratch.cleanup()

    def run(
        self, calls: Sequence[Call], label: str, expected_s: float
    ) -> Iterator[tuple[int, Any]]:
        """Each call's position and result as it ends, with progress shown under `label`."""
        progress = self.options.progress or (lambda label, share: None)
        if calls:
            progress(label, 0.0)
        for count, ended in enumerate(self._workers.run(calls, expected_s), 1):
            yield ended
            progress(label, count / len(calls))

    def sample(self, jobs: Sequence[Job], reps: int, label: str) -> list[Sample]:
        """The first `reps` replications of each job."""
        numbers = range(1, reps + 1)
        missing = [
            (job, rep) for job in dict.fromkeys(jobs) for rep in numbers if not self._has(job, rep)
        ]
        functions = {job: self._function(job) for job in jobs}
        calls = [(functions[job], rep) for job, rep in missing]
        expected_s = sum(_expected_s(job) for job, _ in missing)
        for position, (replication, records) in self.run(calls, label, expected_s):
            self._keep(*missing[position], replication, records)
        return [Sample(job, tuple(self._done[job, rep] for rep in numbers)) for job in jobs]

    def record(self, job: Job, folder: Path) -> None:
        """Keep the records of `job` from now on, for `write_records` to put in `folder`."""
        make_folder(folder)
        spool.refuse_foreign_tables(folder)
        if self.checkpoint:
            self._recording = job, self.checkpoint.folder
        else:
            self._scratch = tempfile.TemporaryDirectory(prefix="swapfleet-")
            self._recording = job, Path(self._scratch.name)

    def write_records(self, sample: Sample, folder: Path) -> None:
        job = sample.job
        spools = [self._spool(job, rep) for rep in range(1, sample.reps + 1)]
        opening = opening_mark([*job.scenario.sites.ids, *job.scenario.limits])
        spool.join_spools([path for path in spools if path], folder, opening)

    def _key(self, job: Job) -> str:
        if job not in self._keys:
            self._keys[job] = job_key(job) if self.checkpoint else uuid.uuid4().hex
        return self._keys[job]

    def _spool_stem(self, job: Job) -> Path | None:
        if self._recording and self._recording[0] is job:
            return self._recording[1].resolve() / self._key(job)
        return None

    def _spool(self, job: Job, rep: int) -> Path | None:
        stem = self._spool_stem(job)
        return stem and _spool_path(stem, rep)

    def _function(self, job: Job) -> Callable[[int], tuple[Replication, bytes | None]]:
        stem = self._spool_stem(job)
        if stem is None:
            return functools.partial(_replicate, job)
        if self._workers.remote:
            return functools.partial(_replicate_to_bytes, job)
        return functools.partial(_replicate_to_file, job, stem)

    def _has(self, job: Job, rep: int) -> bool:
        if (job, rep) not in self._done and self.checkpoint:
            stored = self.checkpoint.load(f"{self._key(job)}-{rep}")
            path = self._spool(job, rep)
            if stored and (path is None or stored["spool"] == (file_hash(path) or "lost")):
                self._done[job, rep] = unpack_replication(stored["replication"])
        return (job, rep) in self._done

    def _keep(self, job: Job, rep: int, replication: Replication, records: bytes | None) -> None:
        self._done[job, rep] = replication
        path = self._spool(job, rep)
        if path and records is not None:
            with drafted(path) as file:
                file.write(records)
        if self.checkpoint:
            stored = {
                "replication": pack_replication(replication),
                "spool": path and file_hash(path),
            }
            self.checkpoint.save(f"{self._key(job)}-{rep}", stored)


def _spool_path(stem: Path, rep: int) -> Path:
    return stem.with_name(f"{stem.name}-{rep}.spool")


def _replicate(job: Job, rep: int) -> tuple[Replication, None]:
    return run_replication(job, rep), None


def _replicate_to_file(job: Job, stem: Path, rep: int) -> tuple[Replication, None]:
    with drafted(_spool_path(stem, rep)) as file:
        return run_replication(job, rep, spool.SpoolWriter(file)), None


def _replicate_to_bytes(job: Job, rep: int) -> tuple[Replication, bytes]:
    file = io.BytesIO()
    return run_replication(job, rep, spool.SpoolWriter(file)), file.getvalue()


def _expected_s(job: Job) -> float:
    scenario = job.scenario
    legs = sum(len(route.visits) for route in job.plan.routes) if job.plan else 0
    stations = [scenario.station(scenario.sites.ids[site]) for site in scenario.sites.stations]
    customers = 24 * sum(own.traffic.arrivals_per_hour * own.traffic.scale for own in stations)
    replanning_s = _REPLAN_S if legs and scenario.settings.policy.replan else 0
    return (job.days + job.warmup_days) * ((legs + customers) * _EVENT_S + replanning_s)

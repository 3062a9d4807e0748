"""Runs the replications that a study asks for, each at most once."""

import functools
import io
import tempfile
import uuid
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, Self

from scenarios.files import drafted, file_hash
from scenarios.spreadsheet import opening_mark
from sim.studies.evidence.ownership import with_total_cost
from sim.studies.evidence.sample import Sample
from sim.studies.running import spool
from sim.studies.running.checkpoint import (
    Checkpoint,
    job_key,
    make_folder,
    pack_replication,
    unpack_replication,
)
from sim.studies.running.cluster import Call
from sim.studies.running.options import Options
from sim.studies.running.progress import StudyProgress, day_s
from sim.studies.running.workers import Workers
from sim.world import run_replication
from sim.world.run.job import Job
from sim.world.run.outcome import Replication


class Runner:
    """A study's workers and checkpoint, and the replications that it has so far."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.checkpoint = None if options.checkpoint is None else Checkpoint(options.checkpoint)
        self.progress = StudyProgress(options.progress, options.workers)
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
        self, calls: Sequence[Call], label: str, expected_s: Sequence[float]
    ) -> Iterator[tuple[int, Any]]:
        """Each call's position and result as it ends, with progress shown under `label`."""
        if calls:
            self.progress.begin(label, sum(expected_s))
        for position, result in self._workers.run(calls, sum(expected_s)):
            yield position, result
            self.progress.advance(label, expected_s[position])

    def replicate(self, pairs: Sequence[tuple[Job, int]], label: str) -> list[Replication]:
        """For each job the replication of that number, counted from 1."""
        missing = [pair for pair in dict.fromkeys(pairs) if not self._has(*pair)]
        jobs = dict.fromkeys(job for job, _ in missing)
        functions = {job: self._function(job) for job in jobs}
        seconds = {job: replication_s(job) for job in jobs}
        calls = [(functions[job], rep) for job, rep in missing]
        for position, ended in self.run(calls, label, [seconds[job] for job, _ in missing]):
            self._keep(*missing[position], *ended)
        return [self._done[pair] for pair in pairs]

    def sample(self, jobs: Sequence[Job], reps: int, label: str) -> list[Sample]:
        """The first `reps` replications of each job."""
        pairs = [(job, rep) for job in jobs for rep in range(1, reps + 1)]
        done = iter(self.replicate(pairs, label))
        return [Sample(job, tuple(islice(done, reps))) for job in jobs]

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
        self._done[job, rep] = replication = with_total_cost(job.scenario, replication)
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


def replication_s(job: Job) -> float:
    """Roughly how long one replication takes, if drivers wake half the quiet stations."""
    awake = len(job.scenario.sites.refill_ids) - len(job.quiet_stations) // 2
    return (job.days + job.warmup_days) * day_s(job.scenario, awake)

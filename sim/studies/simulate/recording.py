"""Record tables for a result that was run without them."""

from pathlib import Path

from sim.studies.evidence.results import Result
from sim.studies.running.options import Options
from sim.studies.running.runner import Runner
from sim.studies.simulate.result import Simulation


def ensure_records(result: Result, folder: Path, reps: int | None = None) -> None:
    """Write the record tables to `folder`, unless the study did, by repeating its replications.

    By default a simulation gets all of them, and a search the first of the run that it chose.
    """
    if (folder / "legs.csv").exists():
        return
    job = result._sample.job
    reps = reps or (result.reps if isinstance(result, Simulation) else 1)
    with Runner(Options(workers=1)) as runner:
        runner.record(job, folder)
        runner.write_records(runner.sample([job], reps, "Recording")[0], folder)

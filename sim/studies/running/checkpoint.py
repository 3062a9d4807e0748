"""Finished work kept on disk, so that a stopped study resumes."""

import dataclasses
import functools
import inspect
import json
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

import planner
import scenarios
import sim.world
from planner.model.plan import Route
from scenarios.content import content_hash
from scenarios.errors import InputError
from scenarios.files import write_atomically, writing_to
from sim.world.run.job import Job
from sim.world.run.outcome import Replication

FORMAT = 1


class Checkpoint:
    """A folder of JSON entries, each named by a hash of all that it depends on."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        make_folder(self.folder)

    def load(self, key: str) -> Any | None:
        """What was saved under `key`; `None` if it is missing or damaged."""
        try:
            entry = json.loads((self.folder / f"{key}.json").read_bytes())
            whole = entry["format"] == FORMAT and entry["check"] == _check(key, entry["content"])
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            return None
        return entry["content"] if whole else None

    def save(self, key: str, content: Any) -> None:
        entry = {"format": FORMAT, "check": _check(key, content), "content": content}
        write_atomically(self.folder / f"{key}.json", _text(entry))


def make_folder(folder: Path) -> None:
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)


def _text(content: Any) -> str:
    return json.dumps(content, default=lambda array: array.tolist())


def _check(key: str, content: Any) -> str:
    return content_hash(key, _text(content))


@functools.cache
def code_hash() -> str:
    """A hash of the source that results depend on, whatever its line ends."""
    folders = [
        *scenarios.__path__,
        *planner.__path__,
        *sim.world.__path__,
        str(Path(__file__).parents[1]),
    ]
    files = [
        sorted(Path(folder).rglob("*.py"), key=lambda path: path.as_posix()) for folder in folders
    ]
    return content_hash([[path.read_text("utf-8") for path in paths] for paths in files])


def job_key(job: Job) -> str:
    """A hash of all that a job's replications depend on."""
    plan = job.plan and (
        [_route_content(route) for route in job.plan.routes],
        sorted(job.plan.unserved),
    )
    run = (job.days, job.warmup_days, job.seed, job.tally_stops, sorted(job.quiet_stations))
    hooks = [hook and _hook_content(hook) for hook in (job.swap_policy, job.charging_rule)]
    return content_hash(code_hash(), np.__version__, job.scenario.fingerprint, plan, run, hooks)


def _route_content(route: Route) -> tuple[object, ...]:
    numbers = [float(each) for each in (route.depart_min, *route.charge_kwh, *route.shares)]
    return route.stops, route.vehicle_type, numbers


def _hook_content(hook: Any) -> tuple[bytes, str]:
    """A user's function with the values it holds, and its module, which a pickle only names."""
    import cloudpickle

    try:
        packed = cloudpickle.dumps(hook)
    except Exception as error:
        raise InputError(
            f"{hook!r} cannot be stored ({error}). Let it hold no open file or lock, or run "
            "without a checkpoint."
        ) from error
    module = inspect.getmodule(getattr(hook, "func", hook))
    source = Path(getattr(module, "__file__", None) or "")
    return packed, content_hash(source.read_bytes()) if source.is_file() else ""


def pack_replication(replication: Replication) -> dict[str, Any]:
    return dataclasses.asdict(replication)


def unpack_replication(content: dict[str, Any]) -> Replication:
    return _unpacked(Replication, content)


def _unpacked(kind: Any, content: Any) -> Any:
    """What JSON holds, in the shape of the type `kind`."""
    if dataclasses.is_dataclass(kind) and isinstance(kind, type):
        kinds = _field_types(kind)
        return kind(**{name: _unpacked(kinds[name], value) for name, value in content.items()})
    if isinstance(content, dict):
        return {key: _unpacked(get_args(kind)[1], value) for key, value in content.items()}
    if isinstance(content, list) and get_origin(kind) is tuple:
        return tuple(_unpacked(get_args(kind)[0], item) for item in content)
    return np.array(content) if isinstance(content, list) else content


_field_types = functools.cache(get_type_hints)

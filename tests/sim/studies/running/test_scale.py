import importlib
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path
from unittest.mock import Mock

import pytest

from scenarios.errors import InputError
from sim import simulate
from sim.studies.running import cluster, parcels, runner, workers
from tests.sim.studies.cases import direct_plan, files_in, near_the_line, plan_of, station
from tests.sim.studies.local_cluster import dask_cluster, wait_until

BUSY = {"uncertainty.energy_cv": 0.15, "stations.traffic.arrivals_per_hour": 1}


def study(folder, **options):
    scenario = near_the_line(BUSY)
    result = simulate(scenario, direct_plan(scenario), days=10, reps=12, records=folder, **options)
    return result.to_dict(), files_in(Path(folder))


@pytest.fixture(scope="module")
def on_one_worker(tmp_path_factory):
    return study(tmp_path_factory.mktemp("one"), workers=1)


@pytest.fixture
def runs(monkeypatch):
    """The numbers of the replications that this process simulates."""
    numbers, run = [], runner.run_replication
    monkeypatch.setattr(
        runner,
        "run_replication",
        lambda job, rep, *sink: numbers.append(rep) or run(job, rep, *sink),
    )
    return numbers


def test_two_workers_give_the_same_bytes(on_one_worker, tmp_path, runs):
    assert study(tmp_path, workers=2) == on_one_worker
    assert not runs


def test_small_work_starts_no_process(monkeypatch, runs):
    monkeypatch.setattr(workers, "_cores", lambda: 8)
    simulate(station(), days=1, reps=3)
    assert runs == [1, 2, 3]


def test_a_killed_local_worker_is_replaced(tmp_path):
    def square_unless_first(number):
        if number == 2 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return number**2

    ended = workers.Workers(2, None).run([(square_unless_first, n) for n in range(5)], 0)
    assert sorted(ended) == [(n, n**2) for n in range(5)]
    assert (tmp_path / "killed").exists()


def test_a_hook_that_cannot_travel_is_an_input_error(tmp_path):
    lock = threading.Lock()
    for options in ({"workers": 2}, {"checkpoint": tmp_path}):
        with pytest.raises(InputError, match="open file or lock"):
            simulate(station(), days=1, swap_policy=lambda truck: lock and None, **options)


HOOKS = """
def stay(truck):
    return None

def read_missing(truck):
    open("no such file")
"""


def _assert_hooks_travel(folder, address, monkeypatch):
    """A module that only this process can import works on the workers, and keeps its errors."""
    (folder / "mine").mkdir()
    (folder / "mine" / "own_hooks.py").write_text(HOOKS)
    monkeypatch.syspath_prepend(folder / "mine")
    hooks, scenario = importlib.import_module("own_hooks"), near_the_line(BUSY)
    run = partial(simulate, scenario, direct_plan(scenario), days=1, reps=2)
    here = run(swap_policy=hooks.stay, workers=1)
    assert run(swap_policy=hooks.stay, cluster=address).to_dict() == here.to_dict()
    with pytest.raises(FileNotFoundError, match="no such file"):
        run(swap_policy=hooks.read_missing, cluster=address)


def test_a_path_is_packed_for_any_system():
    packed = parcels.pack({"file": Path("/data/sites.csv")})
    assert b"PosixPath" not in packed
    assert pickle.loads(packed) == {"file": Path("/data/sites.csv")}


def test_on_windows_a_worker_waits_on_its_parents_handle(monkeypatch):
    windows = Mock()
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "_winapi", windows)
        patch.setattr(sys, "platform", "win32")
        workers._wait_for_end_of(4242)
    assert windows.OpenProcess.call_args.args[2] == 4242
    assert windows.WaitForSingleObject.call_args.args[0] is windows.OpenProcess.return_value


def test_dask_gives_the_same_bytes_though_a_worker_is_killed(on_one_worker, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    with dask_cluster(tmp_path) as (address, processes, scheduler):
        assert study(tmp_path / "whole", cluster=address) == on_one_worker

        def killing(process):
            return lambda label, share: share and process.kill()

        with_one_lost = study(tmp_path / "lost", cluster=address, progress=killing(processes[0]))
        assert with_one_lost == on_one_worker
        assert processes[0].wait() == -signal.SIGKILL

        _assert_hooks_travel(tmp_path, address, monkeypatch)
        with monkeypatch.context() as patch:
            patch.setattr("distributed.__version__", "2020.1")
            with pytest.raises(InputError, match=r"scheduler runs Dask .* this machine 2020\.1"):
                simulate(station(), cluster=address)
        with monkeypatch.context() as patch:
            patch.setattr(cluster, "code_hash", lambda: "another version")
            with pytest.raises(InputError, match="same version"):
                study(tmp_path / "old", cluster=address)
        with pytest.raises(InputError, match="were lost"):
            simulate(station(), reps=200, cluster=address, progress=killing(scheduler))


def test_a_cluster_that_is_not_there_is_an_input_error(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.2)
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no scheduler answers"):
            simulate(station(), cluster=f"tcp://127.0.0.1:{not_listening.getsockname()[1]}")
    with pytest.raises(InputError, match="not an address"):
        simulate(station(), cluster="")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="extra `cluster`"):
        simulate(station(), cluster="scheduler")


def test_a_killed_study_resumes_to_the_same_bytes(on_one_worker, tmp_path, runs):
    out, kept = tmp_path / "out", tmp_path / "kept"
    script = (
        "import sys, time; from tests.sim.studies.running.test_scale import study; "
        "study(sys.argv[1], checkpoint=sys.argv[2], workers=1, "
        "progress=lambda label, share: share > 0.4 and time.sleep(600))"
    )
    root = Path(__file__).parents[4]
    with subprocess.Popen([sys.executable, "-c", script, out, kept], cwd=root) as process:
        try:
            wait_until(lambda: len(list(kept.glob("*.json"))) == 5)
        finally:
            process.kill()
    assert not list(out.iterdir())
    assert study(out, checkpoint=kept, workers=1) == on_one_worker
    assert runs == list(range(6, 13))


def test_damaged_entries_run_again(on_one_worker, tmp_path, runs):
    out, kept = tmp_path / "out", tmp_path / "kept"
    study(out, checkpoint=kept, workers=1)
    runs.clear()
    [edited], [emptied], [cut], [lost] = map(
        kept.glob, ("*-2.json", "*-3.json", "*-4.spool", "*-5.spool")
    )
    edited.write_text(edited.read_text().replace('"cost_per_day": 1', '"cost_per_day": 2'))
    emptied.write_text("[]")
    cut.write_bytes(cut.read_bytes()[:-1])
    lost.unlink()
    assert study(out, checkpoint=kept, workers=1) == on_one_worker
    assert runs == [2, 3, 4, 5]


def test_nothing_that_has_changed_reuses_a_stored_result(tmp_path, runs):
    def swap_below(kwh):
        return lambda truck: "S1" if truck.site == "a" and truck.level_kwh < kwh else None

    scenario = near_the_line(BUSY)
    usual = {"scenario": scenario, "plan": direct_plan(scenario), "days": 1, "reps": 1}
    changes = [
        {},
        {"scenario": scenario.with_settings({"prices.depot_kwh": 0.81})},
        {"scenario": scenario.with_station("S1", {"packs": 3})},
        {"plan": plan_of(scenario, "D a S1 D", "D b D", "D c D")},
        {"days": 2},
        {"warmup_days": 1},
        {"seed": 2},
        {"swap_policy": swap_below(10)},
        {"swap_policy": swap_below(30)},
    ]
    for _ in range(2):
        for change in changes:
            simulate(**usual | change, checkpoint=tmp_path)
        assert len(runs) == len(changes)

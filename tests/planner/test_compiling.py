import os
import subprocess
import sys
import time
from pathlib import Path

import numba
import numpy as np
import pytest

from planner.search.kernel import inner
from planner.search.kernel.structs import Struct

ROOT = Path(__file__).parents[2]
REPORT = """
from planner.compiling import needs_compiling
from toy.kernel.outer import answer
print(needs_compiling(answer), answer(), needs_compiling(answer))
"""


@pytest.fixture
def toy(tmp_path):
    """A kernel in two files, and a way to run it in a new process with a given cache folder."""
    kernel = tmp_path / "toy/kernel"
    kernel.mkdir(parents=True)
    header = "from planner.compiling import compiled\n"
    (kernel / "outer.py").write_text(
        f"{header}from toy.kernel.called import value\n@compiled\ndef answer(): return value()"
    )

    def run(value, cache):
        (kernel / "called.py").write_text(f"{header}@compiled\ndef value(): return {value}")
        paths = os.pathsep.join([str(tmp_path), str(ROOT)])
        environment = {**os.environ, "PYTHONPATH": paths, "SWAPFLEET_CACHE": str(cache)}
        command = [sys.executable, "-B", "-c", REPORT]
        return subprocess.check_output(command, env=environment, text=True).strip()

    return run


def test_the_cache_is_reused_until_it_is_damaged_or_a_called_file_changes(toy, tmp_path):
    cache = tmp_path / "cache"
    assert toy(1, cache) == "True 1 False"
    assert toy(1, cache) == "False 1 False"
    (outer,), (called,) = (cache.glob(f"compiled/{name}-*/*") for name in ("answer", "value"))
    content = outer.read_bytes()
    outer.write_bytes(content[:2000] + bytes(50) + content[2050:])
    called.write_bytes(b"")
    assert toy(1, cache) == "True 1 False"
    assert outer.read_bytes()[2000:2050] != bytes(50)
    assert called.read_bytes()
    assert toy(2, cache) == "True 2 False"
    assert not list((tmp_path / "toy").rglob("*.nb?"))


def test_a_cache_that_cannot_be_written_is_done_without(toy, tmp_path):
    (tmp_path / "file").touch()
    assert toy(1, tmp_path / "file/cache") == "True 1 False"
    assert not list(tmp_path.rglob("*.nb?"))


def test_other_versions_go_once_they_have_lain_unused_for_a_week(toy, tmp_path):
    days_unused = {"answer-old": 8, "0123456789abcdef": 8, "answer-used": 6, "unrelated-old": 8}
    for name, days in days_unused.items():
        folder = tmp_path / "cache/compiled" / name
        folder.mkdir(parents=True)
        (folder / "code.nbc").touch()
        os.utime(folder, (time.time() - days * 86400,) * 2)
    toy(1, tmp_path / "cache")
    left = {folder.name for folder in (tmp_path / "cache/compiled").iterdir()}
    assert left & set(days_unused) == {"answer-used", "unrelated-old"}


UNCOMPILED = """
from planner.planning import solve
from tests.planner.random_problems import random_fleet
for seed in range(6):
    print(round(solve(random_fleet(seed, 4, 2, seed % 2), iterations=60).cost.total, 6))
"""


def test_the_kernel_gives_the_same_plans_when_it_runs_as_python(capsys):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", UNCOMPILED]
    exec(UNCOMPILED, {})
    assert subprocess.check_output(command, env=environment, text=True) == capsys.readouterr().out


class Tally(Struct):
    total: float
    is_done: bool


class Sheet(Struct):
    row: int
    table: np.ndarray
    tally: Tally


def test_compiled_code_shares_a_structs_fields_with_python():
    @inner
    def add_row(sheet):
        sheet.tally.total += sheet.table[sheet.row, 0] + sheet.table[sheet.row][2]
        sheet.table[0, 1], sheet.tally.is_done = -1, True

    sheet = Sheet(row=1, table=np.arange(6, dtype=np.int32).reshape(2, 3), tally=Tally(total=0.5))
    numba.njit(lambda sheet: add_row(sheet))(sheet)
    assert (sheet.tally.total, sheet.tally.is_done, sheet.table[0, 1]) == (8.5, True, -1)

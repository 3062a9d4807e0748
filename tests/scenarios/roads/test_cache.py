import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import osmnx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.content import content_hash
from scenarios.roads import cache as store
from tests.scenarios.roads.towns import ROW, measure, street, town

ENDS = (0, 0), (2, 0)


@dataclass
class Entry:
    numbers: np.ndarray
    absent: None = None


def fetch(key, builds=None):
    def build():
        if builds is not None:
            builds.append(key)
        return Entry(np.full(1000, key))

    return store.cached(Entry, key, build)


def test_a_hit_equals_the_miss_and_loads_no_heavy_library(tmp_path):
    file = tmp_path / "street.graphml"
    osmnx.save_graphml(street({1: 0, 2: 80, 3: 10}), file)
    code = f"""
import sys
sys.modules["networkx"] = object()  # towns.py imports it; any use would fail
from scenarios.content import content_hash
from tests.scenarios.roads.towns import measure
print(content_hash(measure(None, *{ENDS}, file={str(file)!r})))
print(sorted({{"scipy", "osmnx", "shapely", "osmium", "rasterio"}} & set(sys.modules)))
"""
    missed = content_hash(measure(None, *ENDS, file=file))
    root = Path(__file__).parents[3]
    printed = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=root)
    assert printed.split() == [missed, "[]"]


def test_a_file_is_known_by_its_content_not_its_name_or_date(tmp_path):
    file = tmp_path / "street.graphml"
    for length_m in (3000, 4000):
        osmnx.save_graphml(town(ROW, [(1, 3, {"length": length_m})]), file)
        os.utime(file, (0, 0))
        assert measure(None, *ENDS, file=file).km[0, 1] == length_m / 1000


def test_other_sites_or_speeds_are_measured_anew():
    assert measure(street(), *ENDS).minutes[0, 1] == pytest.approx(4.8)
    assert measure(street(), *ENDS, speed_kmh=60).minutes[0, 1] == pytest.approx(2)
    assert measure(street(), (0, 0), (1, 0)).minutes[0, 1] == pytest.approx(2.4)


@settings(max_examples=200)
@given(at=st.integers(0, 10_000), cut=st.booleans())
def test_a_damaged_entry_is_rebuilt(cache, at, cut):
    fetch(7)
    (path,) = cache.iterdir()
    content = bytearray(path.read_bytes())
    content[at % len(content)] ^= 0x01
    path.write_bytes(content[:at] if cut else content)
    assert fetch(7).numbers.tolist() == [7] * 1000
    builds = []
    fetch(7, builds)
    assert not builds
    path.unlink()


def test_an_entry_under_anothers_name_is_not_believed(cache):
    fetch(1), fetch(2)
    first, second = cache.iterdir()
    first.write_bytes(second.read_bytes())
    assert [fetch(key).numbers[0] for key in (1, 2)] == [1, 2]


def test_a_folder_for_an_entry_or_a_file_for_the_folder_is_healed(cache):
    fetch(7)
    (path,) = cache.iterdir()
    path.unlink()
    path.mkdir()
    builds = []
    fetch(7, builds), fetch(7, builds)
    path.unlink()
    cache.rmdir()
    cache.touch()
    fetch(7, builds), fetch(7, builds)
    assert builds == [7, 7]


def test_a_cache_that_cannot_be_written_is_no_error(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SWAPFLEET_CACHE", str(tmp_path / "file" / "cache"))
    assert measure(street(), *ENDS).km[0, 1] == 2


def test_the_least_recently_used_go_first_and_others_files_stay(cache, monkeypatch):
    monkeypatch.setattr(store, "MAX_CACHE_BYTES", 20_000)  # room for two
    fetch(1), fetch(2)
    (cache / "notes.txt").write_bytes(bytes(50_000))
    for path in cache.iterdir():
        os.utime(path, (0, 0))
    builds = []
    for key in (1, 3, 1, 3, 2):
        fetch(key, builds)
    assert builds == [3, 2]
    assert len(list(cache.glob("*.npz"))) == 2
    assert (cache / "notes.txt").exists()


def test_readers_writers_and_evictions_at_once(monkeypatch):
    monkeypatch.setattr(store, "MAX_CACHE_BYTES", 30_000)
    keys = [index % 7 for index in range(200)]
    with ThreadPoolExecutor(8) as pool:
        assert [entry.numbers[-1] for entry in pool.map(fetch, keys)] == keys

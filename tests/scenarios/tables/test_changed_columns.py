"""Rename, reorder, repeat or add a column: the result is the same, or a message names it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.content import content_hash
from scenarios.errors import InputError, warn
from scenarios.settings import Settings
from scenarios.settings.parsing import override
from scenarios.tables import read_trip_log
from tests.scenarios.tables.samples import SITES, read, rows_of, save, told

TABLES = {
    "sites": "id,kind,lat,lon,boxes,weight_kg,pickup_boxes,open,close,service_min,packs\n"
    "D,depot,31.04,121.31,,,,,,,\nA,store,31.05,121.23,7,60,2,08:00,12:00,10,\n"
    "B,store,31.03,121.21,9,74,,13:00,17:30,20,\nS,station,31.06,121.22,,,,,,,6",
    "orders": "date,store,type,boxes,window,goods_ready\n"
    "2024-03-01,007,delivery,3,08:00-12:00,07:00\n"
    "2024-03-01,12,pickup,4,,\n2024-03-14,12,cancelled,5,,\n2024-03-15,007,delivery,6,,09:30",
    "log": "date,time,soc,patience_min\n2024-03-01,08:30,0.3,5\n2024-03-14,09:00,0.2,",
    "trips": "km,minutes,kwh,load_kg,temperature_c\n12.5,30,6.1,800,4\n20,45,9.5,300,12",
}
USUAL = {}
SPELLINGS = st.sampled_from(
    [str.upper, str.title, lambda h: h.replace("_", " "), lambda h: "_".join(h.split("_")[::-1])]
)
AFFIXES = st.sampled_from(["", "total", "store", "dlv", "X1", "tbl", "max", "old", "2"])
CLOCKS, DATES = ["06:15", "07:45", "10:00", "11:00"], [f"2023-05-{day}" for day in range(20, 24)]
# What a further column may hold, and whether that is data whatever its header.
FILLINGS = [(CLOCKS, True), (DATES, True), (["red", "blue"] * 2, False), (["4", "2"] * 2, False)]


def _outcome(kind, folder, rows):
    """A hash of what was read, or None, and all that was said."""
    content = "\n".join(map(",".join, rows))

    def tables():
        if kind == "trips":
            log = read_trip_log(override(Settings(), {}), save(folder, "given.csv", content))
            warn("".join(note for note in log.notes if "did not read" in note))
            return [log.km, log.minutes, log.kwh, log.load_kg, log.temperature_c]
        key = {"orders": "orders.file", "log": "stations.traffic.log"}.get(kind)
        changes = {key: save(folder, "given.csv", content)} if key else {}
        found = read(folder, SITES if key else content, changes)
        sites = found.sites
        columns = (sites.ids, sites.kinds, sites.lat, sites.lon, sites.terms, sites.own_values)
        amounts = [sorted(own.items()) for own in (sites.quantities, *found.dated_orders.values())]
        return [columns, amounts, list(found.dated_orders), found.dated_terms, found.arrivals]

    def attempt():
        try:
            return content_hash(tables()), ""
        except InputError as error:
            return None, str(error)

    (result, refused), warned = told(attempt)
    return result, f"{refused}\n{warned}".strip()


def _assert_same_or_named(kind, folder, changed, header):
    if kind not in USUAL:
        USUAL[kind] = _outcome(kind, folder, rows_of(TABLES[kind]))
    usual, said = USUAL[kind]
    assert usual
    assert not said
    result, said = _outcome(kind, folder, changed)
    assert result == usual or header in said, changed


@pytest.mark.parametrize("kind", TABLES)
@settings(max_examples=10)
@given(data=st.data())
def test_reordered(tmp_path, kind, data):
    rows = rows_of(TABLES[kind])
    order = data.draw(st.permutations(range(len(rows[0]))))
    assert _outcome(kind, tmp_path, np.array(rows)[:, order]) == _outcome(kind, tmp_path, rows)


@pytest.mark.parametrize("kind", TABLES)
@given(data=st.data(), spell=SPELLINGS, before=AFFIXES, after=AFFIXES)
def test_renamed(tmp_path, kind, data, spell, before, after):
    rows = rows_of(TABLES[kind])
    at = data.draw(st.integers(0, len(rows[0]) - 1))
    # With no word of its own left, a column can be told only by its cells.
    stem = data.draw(st.sampled_from([rows[0][at], rows[0][at], "zzq"]))
    rows[0][at] = "_".join(filter(None, [before, spell(stem), after]))
    _assert_same_or_named(kind, tmp_path, rows, rows[0][at])


@pytest.mark.parametrize("kind", TABLES)
@settings(max_examples=25)
@given(data=st.data(), is_shifted=st.booleans(), mark=st.sampled_from(["", ".1"]))
def test_repeated(tmp_path, kind, data, is_shifted, mark):
    rows = rows_of(TABLES[kind])
    at, to = (data.draw(st.integers(0, len(rows[0]) - 1)) for _ in range(2))
    header, *cells = (row[at] for row in rows)
    cells = cells[1:] + cells[:1] if is_shifted else cells
    changed = [
        [*row[:to], cell, *row[to:]]
        for row, cell in zip(rows, [header + mark, *cells], strict=True)
    ]
    _assert_same_or_named(kind, tmp_path, changed, header)


@pytest.mark.parametrize("kind", TABLES)
@settings(max_examples=25)
@given(
    header=st.sampled_from(
        ["zzq", "note", "last_seen", "start", "eta", "to", "Zone", "qty", "day"]
    ),
    filling=st.sampled_from(FILLINGS),
)
def test_added(tmp_path, kind, header, filling):
    cells, is_data = filling
    rows = [
        [*row, cell] for row, cell in zip(rows_of(TABLES[kind]), [header, *cells], strict=False)
    ]
    _assert_same_or_named(kind, tmp_path, rows, header)
    if is_data and kind != "trips":
        assert header in _outcome(kind, tmp_path, rows)[1]

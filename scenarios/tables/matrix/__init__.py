"""Distances and times between sites as users bring them: squares, lists and routers' replies."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.arrays import Floats
from scenarios.errors import InputError, warn
from scenarios.settings import Settings
from scenarios.sites import Sites
from scenarios.tables.cells import IdFinder, as_id, listed, shown
from scenarios.tables.files.reading import Reading
from scenarios.tables.matrix.gaps import is_one_way, mirrored, without_markers
from scenarios.tables.matrix.measures import (
    DISTANCE,
    TIME,
    UNIT_NAMES,
    ArcMeasure,
    Entries,
    measure_in,
)
from scenarios.tables.matrix.pair_columns import PairLayout, find_pair_layout
from scenarios.tables.matrix.pairs import read_pairs
from scenarios.tables.matrix.replies import read_reply
from scenarios.tables.matrix.sheets import Sheet, frame_sheet, grid_sheet, text_sheet
from scenarios.tables.matrix.square import (
    find_square_header,
    read_square,
    square_csv,
    square_titles,
)
from scenarios.text import decode, read_bytes
from scenarios.wording import shown_path

__all__ = ["Matrix", "read_matrix", "read_time_matrix", "square_csv"]

MOST_MATRIX_BYTES = 500_000_000

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True, eq=False)
class Matrix:
    """What one file gives, in the order of the sites. A pair with no road is infinite."""

    entries: dict[ArcMeasure, Entries]
    notes: list[str]
    points: list[Floats] = field(default_factory=list)  # (lon, lat) rows that a reply names


def read_matrix(settings: Settings, sites: Sites, frame: Any = None) -> Matrix:
    """The distances of `roads.matrix`, or else of `frame`, with any times that it has too."""
    roads = settings.roads
    measures = [DISTANCE] if roads.time_matrix else [DISTANCE, TIME]
    if roads.matrix:
        return _read_file(roads.matrix, measures, settings, sites)
    entries = _read_sheets([_sheet_of(frame, sites)], measures, settings, sites)
    return _completed(entries, settings)


def read_time_matrix(settings: Settings, sites: Sites) -> Matrix | None:
    """The times of `roads.time_matrix`, if it is set."""
    path = settings.roads.time_matrix
    return _read_file(path, [TIME], settings, sites) if path else None


def _read_file(path: Path, measures: list[ArcMeasure], settings: Settings, sites: Sites) -> Matrix:
    place, data = shown_path(path), read_bytes(path, MOST_MATRIX_BYTES)
    if data.startswith(_WORKBOOK_STARTS):
        sheets = [grid_sheet(grid) for grid in Reading(settings.tables).sheets(path, None, "")]
        return _completed(_read_sheets(sheets, measures, settings, sites), settings)
    text, encoding = decode(data, place, settings.tables.encoding)
    del data
    if re.match(r'\s*(\{|\[\s*["{\[])', text[:200]):
        entries, points = read_reply(text, place, measures, settings.roads, sites)
        return replace(_completed(entries, settings), points=points)
    entries = _read_sheets([text_sheet(text, place, encoding)], measures, settings, sites)
    del text
    return _completed(entries, settings)


def _sheet_of(frame: Any, sites: Sites) -> Sheet:
    import pandas as pd

    if isinstance(frame, np.ndarray) and frame.shape == (len(sites), len(sites)):
        frame = pd.DataFrame(frame, index=sites.ids, columns=sites.ids)
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            "matrix must be a DataFrame with the sites' ids as index and as columns, or with the "
            "columns from, to and distance."
        )
    first = IdFinder(sites.ids).find(as_id(frame.columns[0])) if len(frame.columns) else None
    same_axes = list(map(str, frame.index[:2])) == list(map(str, frame.columns[:2]))
    return frame_sheet(frame, with_index=first is not None or same_axes)


def _read_sheets(
    sheets: list[Sheet], measures: list[ArcMeasure], settings: Settings, sites: Sites
) -> list[Entries]:
    layouts: dict[Sheet, PairLayout | int] = {}
    for sheet in sheets:
        pairs = find_pair_layout(sheet.head, sites, settings.roads.columns)
        if (layout := pairs or find_square_header(sheet.head, sites)) is not None:
            layouts[sheet] = layout
    if not layouts:
        raise InputError(
            f"{sheets[0].head.place} is not a matrix of these sites. Put their ids "
            f"({listed(sites.ids, 3)}) across the first row and down the first column, as "
            "`swapfleet distances` writes them, or give a row for each pair under the headers "
            f"from, to and {measures[0].name}."
        )
    held = {sheet: _held_in(sheet, layout, sites) for sheet, layout in layouts.items()}
    sheet = _sheet_for(measures[0], held)
    layout = layouts[sheet]
    if isinstance(layout, PairLayout):
        entries = read_pairs(sheet, layout, measures, settings, sites)
    else:
        entries = [read_square(sheet, layout, measures[0], settings, sites)]
    timed = [other for other in held if held[other] is TIME and other is not sheet]
    if timed and len(entries) < len(measures):
        warn(
            f"{timed[0].head.place} holds times, which are not read. To use them, name the same "
            "file in roads.time_matrix."
        )
    return entries


def _held_in(sheet: Sheet, layout: PairLayout | int, sites: Sites) -> ArcMeasure | None:
    """What a sheet says it holds."""
    if isinstance(layout, PairLayout):
        named = set(map(measure_in, layout.headers))
        return next((measure for measure in (DISTANCE, TIME) if measure in named), None)
    return next(filter(None, map(measure_in, square_titles(sheet.head, layout, sites))), None)


def _sheet_for(measure: ArcMeasure, held: dict[Sheet, ArcMeasure | None]) -> Sheet:
    named = [sheet for sheet in held if held[sheet] is measure]
    likely = named or [sheet for sheet in held if held[sheet] is None] or list(held)
    if len(likely) > 1:
        raise InputError(
            f"{likely[0].head.place} holds a matrix, and so does sheet "
            f'{shown(likely[1].head.sheet)}. Name the one to read "{measure.name.title()}s".'
        )
    return likely[0]


def _completed(found: list[Entries], settings: Settings) -> Matrix:
    """Take out the markers, mirror a triangle, and count what is still missing as no road."""
    entries, notes, one_way = {}, [], False
    for own in found:
        notes.append(_note(own))
        own, marker_notes = without_markers(own, settings.roads)
        notes += marker_notes
        values = own.values
        if is_one_way(values):
            values, one_way = mirrored(values), True
        values[np.isnan(values)] = np.inf
        np.fill_diagonal(values, 0)
        entries[own.measure] = replace(own, values=values)
    if one_way:
        warn(f"{found[0].place} gives each pair one way only, so the way back counts as the same.")
    return Matrix(entries, notes)


def _note(entries: Entries) -> str:
    measure, unit = entries.measure, entries.unit
    basis = f"by default; roads.{measure.unit_key} gives another unit"
    if unit.is_set or unit.is_stated:
        basis = f"as roads.{measure.unit_key} says" if unit.is_set else "as it says"
    # The folder is left out, since results keep their notes.
    name = re.sub(r"^.*[/\\]", "", entries.place)
    return (
        f"{measure.name.title()}s are those of {name}: {entries.form}, read in "
        f"{UNIT_NAMES[unit.name]} {basis}."
    )

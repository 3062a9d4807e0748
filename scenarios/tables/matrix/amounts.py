"""Turning many cells into distances or times: quickly where they are plain numbers."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from scenarios.arrays import Floats
from scenarios.errors import InputError
from scenarios.settings import Settings
from scenarios.tables.cells import CellError, is_blank, plain, shown, tidy
from scenarios.tables.cells.numbers import decimal_sign, parse_number, spelled_min
from scenarios.tables.files.grid import Grid
from scenarios.tables.matrix.measures import TIME, ArcMeasure, Unit

MOST_PROBLEMS = 20

_EVIDENCE_CELLS = 20_000
_NO_ROAD = re.compile(
    r"\+?(inf|infinity|∞)|no[ _]?(road|route|path)|route_not_found|"
    r"unreachable|zero_results|not_found|不通|不可达"
)


def says_no_road(cell: Any) -> bool:
    """Whether a cell holds a word for it, such as `inf` or `ZERO_RESULTS`."""
    return bool(_NO_ROAD.fullmatch(plain(cell)))


class Amounts:
    """Reads the cells of one measure in one table, and gathers what is wrong with them."""

    def __init__(self, measure: ArcMeasure, unit: Unit, head: Grid, settings: Settings) -> None:
        self.problems: list[str] = []
        self._measure, self._unit, self._head = measure, unit, head
        self._markers = settings.roads.no_road or ()
        self._sign: str | None = settings.tables.decimal

    def learn_sign(self, cells: Sequence[Any]) -> None:
        """Settle the decimal sign, if it is still open and `cells` show it."""
        self._sign = self._sign or decimal_sign(cells[:_EVIDENCE_CELLS])

    def read(self, cells: Sequence[Any], place_of: Callable[[int], str]) -> Floats:
        """The cells in the table's unit: NaN if empty, and infinite if they say "no road"."""
        values = self._all_at_once(cells)
        if values is None:
            values = self._one_by_one(cells, place_of)
        for position in np.flatnonzero((values < 0) & ~np.isin(values, self._markers)).tolist():
            self._complain(
                f"{place_of(position)}: {shown(cells[position])} is negative. Write 0 or more, "
                f"or set roads.no_road = [{values[position]:g}] if it means that there is no road."
            )
        return values

    def _all_at_once(self, cells: Sequence[Any]) -> Floats | None:
        try:
            text = "\n".join(cells)
        except TypeError:  # some are numbers already
            if not set(map(type, cells)) <= {float, int, str} or any(
                isinstance(cell, str) and cell for cell in cells
            ):
                return None
        else:
            if self._sign is None and ("," in text or "." in text):
                self.learn_sign(cells)
            if "_" in text or ("." in text and self._sign_for(text) != "point"):
                return None
            if self._sign == "comma" and text.count("\n") < len(cells):
                cells = text.replace(",", ".").split("\n")
        if "" in cells:
            cells = [math.nan if cell == "" else cell for cell in cells]
        with suppress(ValueError, OverflowError):
            return np.fromiter(map(float, cells), float, len(cells))
        return None

    def _sign_for(self, text: str) -> str | None:
        in_doubt = self._head.separator == ";" or "," in text
        return self._sign or (None if in_doubt else "point")

    def _one_by_one(self, cells: Sequence[Any], place_of: Callable[[int], str]) -> Floats:
        self.learn_sign(cells)
        values = np.full(len(cells), np.nan)
        known: dict[str, float] = {}
        for position, cell in enumerate(cells):
            try:
                if not isinstance(cell, str):
                    values[position] = self._amount(cell)
                elif cell in known:
                    values[position] = known[cell]
                else:
                    values[position] = known[cell] = self._amount(tidy(cell))
            except CellError as error:
                self._complain(f"{place_of(position)}: {shown(cell)} {error}")
        return values

    def _amount(self, cell: Any) -> float:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return float(cell) if cell < 1e300 else math.inf
        if isinstance(cell, str) and cell.isascii() and cell.isdecimal():
            return float(cell)
        if isinstance(cell, str) and self._sign == "point" and "_" not in cell:
            with suppress(ValueError):
                return float(cell)
        text, scale = plain(cell), self._unit.scale
        if is_blank(cell):
            return math.nan
        if says_no_road(text):
            return math.inf
        if self._measure is TIME and (minutes := spelled_min(cell)) is not None:
            return minutes / scale
        number = parse_number(cell, self._sign_for(text), self._measure.dimension, scale)
        return float(f"{number / scale:.13g}")

    def _complain(self, problem: str) -> None:
        self.problems.append(problem)
        if len(self.problems) >= MOST_PROBLEMS:  # the rest of a large table would take long
            raise InputError(*self.problems[:-1], f"{problem} There may be more like this.")

"""One reading of a scenario's tables: the files opened, the notes made, the problems met."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from scenarios.errors import InputError
from scenarios.settings.tables import TableSettings
from scenarios.tables.cells import listed, loose_id, plain, shown
from scenarios.tables.files.delimited import delimited_grid
from scenarios.tables.files.grid import MOST_ROWS, Grid
from scenarios.text import decode, read_bytes
from scenarios.wording import shown_path

MOST_ALIKE_PROBLEMS = 20
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Reading:
    """Readers report a problem here and go on, so that the user sees them all at once."""

    def __init__(self, options: TableSettings | None = None) -> None:
        self.options = options or TableSettings()
        self.notes: list[str] = []
        self.problems: list[str] = []
        self.site_grids: list[Grid] = []
        self._left_out: set[str] = set()
        self._grids: dict[Path, list[Grid]] = {}

    def grids(self, path: Path, most_rows: int = MOST_ROWS) -> list[Grid]:
        """The sheets of a file, known by its content and not by its name. Text has one."""
        if path not in self._grids:
            data, place = read_bytes(path), shown_path(path)
            if data.startswith(_WORKBOOK_STARTS):
                from scenarios.tables.files.workbook import workbook_grids

                grids = workbook_grids(data, place)
            else:
                text, encoding = decode(data, place, self.options.encoding)
                del data  # a long log's bytes would count against the memory for its cells
                grids = [delimited_grid(text, place, encoding, most_rows)]
            if not any(grid.rows for grid in grids):
                raise InputError(f"{place} is empty. Give it a row of headers and rows under it.")
            self._grids[path] = [grid for grid in grids if grid.rows]
        return self._grids[path]

    def sheets(
        self, path: Path, sheet: str | None, key: str, most_rows: int = MOST_ROWS
    ) -> list[Grid]:
        """The sheet that the setting `key` names, or else all that are not hidden."""
        grids = self.grids(path, most_rows)
        if sheet is None:
            return [grid for grid in grids if not grid.hidden] or grids
        named = [grid for grid in grids if plain(grid.sheet) == plain(sheet)]
        if not named:
            names = listed(shown(grid.sheet) for grid in grids)
            remedy = f"Choose one of {names}." if grids[0].sheet else "Text has none: remove it."
            raise InputError(
                f"{shown_path(path)} has no filled sheet for {key} = {shown(sheet)}. {remedy}"
            )
        return named[:1]

    def leave_out(self, sites: Iterable[str]) -> None:
        """Remember ids and names whose rows were dropped, so that other tables may name them."""
        self._left_out.update(loose_id(site) for site in sites if site)

    def is_left_out(self, site: str) -> bool:
        return loose_id(site) in self._left_out

    def report(self, problems: Sequence[str]) -> None:
        """Add problems of one kind, counting those beyond the first screenful."""
        self.problems += problems[:MOST_ALIKE_PROBLEMS]
        if len(problems) > MOST_ALIKE_PROBLEMS:
            self.problems[-1] += f" {len(problems) - MOST_ALIKE_PROBLEMS:,} more are like this."

    @contextmanager
    def going_on(self) -> Iterator[None]:
        """Turn an `InputError` into problems, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.problems += error.problems

    def finish(self) -> None:
        """Raise the problems, if there are any."""
        if self.problems:
            raise InputError(*dict.fromkeys(self.problems))

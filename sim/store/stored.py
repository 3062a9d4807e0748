"""Reading a results folder."""

import json
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from scenarios.errors import InputError, nearest_word
from scenarios.files import file_hash
from scenarios.spreadsheet import from_text
from sim.store import layout
from sim.store.folder import finish_publishing

# Ids are text, leading zeros and all.
_TEXT_COLUMNS = (
    "vehicle", "vehicle_type", "from", "to", "station", "depot", "site", "pack", "place", "name",
    "variant", "failing_routes",
)  # fmt: skip
_CHUNK_ROWS = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class StoredResults:
    """The results in a folder, as `open_results` finds them. Files are read when needed.

    Attributes:
        folder: The folder's path.
        manifest: `run.json`, which says how the results were made. Its `format`, `command`,
            `settings` and `versions` are public.
    """

    folder: Path
    manifest: dict[str, Any]

    def __repr__(self) -> str:
        return f"<StoredResults in {str(self.folder)!r}: {self.summary['answer']}>"

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The study's answer and figures, as `--json` prints them."""
        return self._json(layout.SUMMARY)

    @cached_property
    def geometry(self) -> dict[str, Any]:
        """The streets that the report's map draws. Their layout may change."""
        return self._json(layout.MAP)

    @property
    def table_names(self) -> list[str]:
        """The names that `table` takes."""
        return [Path(name).stem for name in self.manifest["files"] if name.endswith(".csv")]

    def table(self, name: str, rep: int | None = None) -> pd.DataFrame:
        """Read one table.

        Args:
            name: One of `table_names`, such as `"legs"` or `"bill"`.
            rep: Keep the rows of this replication alone, counting from 1. Default: all rows.

        Returns:
            A DataFrame, with ids as text.

        Raises:
            InputError: There is no such table, it has no replications to choose from, or its
                file is damaged.
        """
        if name not in self.table_names:
            nearest = nearest_word(name, self.table_names)
            hint = f"Did you mean {nearest!r}?" if nearest else f"It has {self.table_names}."
            raise InputError(f"{self.folder} has no table {name!r}. {hint}")
        path = self.folder / f"{name}.csv"
        try:
            return read_csv(path, rep)
        except KeyError:
            raise InputError(f"{path} has no column 'rep'. Leave out rep.") from None
        except (OSError, ValueError) as error:
            raise _damaged(path) from error

    def check_unchanged(self) -> None:
        """Raise `InputError` if a file that reports are built from is missing or was edited."""
        for name, written in self.manifest["files"].items():
            if name not in layout.EXPORTS and file_hash(self.folder / name) != written:
                raise _damaged(self.folder / name)

    def _json(self, name: str) -> Any:
        try:
            return json.loads((self.folder / name).read_bytes())
        except (OSError, ValueError) as error:
            raise _damaged(self.folder / name) from error


def open_results(folder: str | os.PathLike[str]) -> StoredResults:
    """Open what `--out` or `save_results` wrote, with this release or an earlier one.

    Args:
        folder: The results folder.

    Returns:
        The results, with the study's JSON as `summary`, and `table(name)` for each of
        `table_names`. `plot` draws them.

    Raises:
        InputError: The folder holds no results, or ones of a later format.
    """
    path = Path(folder)
    if os.path.isdir(path):  # noqa: PTH112 - Path's own raises on overlong names
        finish_publishing(path)
    manifest = layout.read_manifest(path)
    if manifest is None:
        raise InputError(
            f"{path}: holds no results of swapfleet, or its {layout.MANIFEST} is damaged. "
            "Name a folder that was given to --out."
        )
    return StoredResults(path, manifest)


def read_csv(path: Path, rep: int | None = None) -> pd.DataFrame:
    """One of our CSV files. Rows are in the order of `rep`, so reading can stop early."""
    options = {
        "dtype": dict.fromkeys(_TEXT_COLUMNS, str),
        "keep_default_na": False,
        "na_values": [""],
        "encoding": "utf-8-sig",
    }
    if rep is None:
        table = pd.read_csv(path, **options)
    else:
        parts = []
        with pd.read_csv(path, chunksize=_CHUNK_ROWS, **options) as chunks:
            for chunk in chunks:
                parts.append(chunk[chunk["rep"] == rep])
                if (chunk["rep"] > rep).any():
                    break
        table = pd.concat(parts, ignore_index=True)
    for column in table.columns.intersection(_TEXT_COLUMNS):
        cells = table[column].fillna("")
        table[column] = cells.map({cell: from_text(cell) for cell in cells.unique()}).astype(str)
    return table


def _damaged(path: Path) -> InputError:
    return InputError(
        f"{path}: is missing, or was changed after swapfleet wrote it. Restore it, or run the "
        "study again into another folder."
    )

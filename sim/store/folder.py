"""Replacing the results in a folder as a whole, and nothing else in it.

New files are drafted in a hidden folder. Renaming that folder commits them; they are then moved
into place, and a move that was cut short is finished by whoever opens the results next.
"""

import contextlib
import os
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Self

import filelock

from scenarios.errors import InputError
from scenarios.files import file_hash, writing_to
from scenarios.outputs import remember
from sim.store.layout import EXPORTS, MANIFEST, REPORT, read_manifest
from sim.store.report_file import why_not_ours

_WORK = ".swapfleet-work"
_COMMITTED = "committed"


class ResultsFolder:
    """A folder held for one run, which will write the files `names` to `draft` and `publish`.

    `given_plan` is the file that the run's plan was read from. If the user has edited it and it
    is one of the folder's exports, it stays in place of the new one.
    """

    def __init__(
        self, path: str | Path, names: Iterable[str], given_plan: Path | None = None
    ) -> None:
        self.path = Path(path)
        self._names = tuple(names)
        given = given_plan and os.path.realpath(given_plan)
        self._given = {name for name in EXPORTS if os.path.realpath(self.path / name) == given}
        self._work = self.path / _WORK
        self.draft = self._work / "draft"
        self.checkpoint = self._work / "checkpoint"  # outlives a run that is stopped
        self._lock = filelock.FileLock(self._work / "lock", timeout=0)

    def __enter__(self) -> Self:
        with writing_to(self.path):
            if self.path.exists() and not self.path.is_dir():
                raise InputError(f"{self.path} is a file, but results need a folder. Name another.")
            self._is_new = not self.path.exists()
            self._work.mkdir(parents=True, exist_ok=True)
            try:
                self._lock.acquire()
            except filelock.Timeout:
                raise InputError(
                    f"{self.path} is being written by another run. Wait, or name another folder."
                ) from None
        try:
            with writing_to(self.path):
                self._move_into_place()
                _refuse(self._users_files(set(self._names) - self._given))
                shutil.rmtree(self.draft, ignore_errors=True)
                self.draft.mkdir()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        shutil.rmtree(self.draft, ignore_errors=True)
        has_work_left = any(self.checkpoint.glob("*")) or (self._work / _COMMITTED).exists()
        self._lock.release()
        if not has_work_left:
            shutil.rmtree(self._work, ignore_errors=True)
            if self._is_new:
                with contextlib.suppress(OSError):
                    self.path.rmdir()  # only if the run left nothing in it

    def publish(self) -> None:
        """Let the drafted files take the place of the earlier results."""
        with writing_to(self.path):
            theirs = self._users_files(file.name for file in self.draft.iterdir())
            for path in list(theirs):
                drafted = self.draft / path.name
                if path.name in self._given or file_hash(path) == file_hash(drafted):
                    drafted.unlink()
                    del theirs[path]
            _refuse(theirs)
            self.draft.rename(self._work / _COMMITTED)
            self._move_into_place()
        shutil.rmtree(self.checkpoint, ignore_errors=True)

    def _users_files(self, names: Iterable[str]) -> dict[Path, str]:
        """Those of the files `names` that are there and are not as we left them, and why."""
        manifest = read_manifest(self.path)
        hashes = manifest["files"] if manifest else {}

        def why(path: Path) -> str:
            if path.name == REPORT:
                return why_not_ours(path)
            if path.name in hashes:
                is_edited = hashes[path.name] != file_hash(path)
                return "was changed after swapfleet wrote it" if is_edited else ""
            return "" if manifest and path.name == MANIFEST else "is not part of earlier results"

        present = [self.path / name for name in sorted(names) if (self.path / name).exists()]
        return {path: reason for path in present if (reason := why(path))}

    def _move_into_place(self) -> None:
        committed = self._work / _COMMITTED
        if new := read_manifest(committed):
            old = (read_manifest(self.path) or {}).get("files", {})
            for name in old.keys() - new["files"].keys():
                if file_hash(self.path / name) == old[name]:
                    (self.path / name).unlink()
            # The manifest goes last: while it is here, the move is known to be unfinished.
            for file in sorted(committed.iterdir(), key=lambda file: file.name == MANIFEST):
                file.replace(self.path / file.name)
                if file.name in EXPORTS:
                    remember(self.path / file.name)
        shutil.rmtree(committed, ignore_errors=True)


def finish_publishing(folder: Path) -> None:
    """Complete the results of a run that was killed while it moved them into place."""
    if (folder / _WORK / _COMMITTED).is_dir():
        with ResultsFolder(folder, ()):
            pass


def discard_results(folder: Path) -> None:
    """Delete the results in `folder`, and the folder itself if that leaves it empty."""
    manifest = read_manifest(folder) or {"files": {}}
    with contextlib.suppress(OSError):
        for name in (*manifest["files"], REPORT, MANIFEST):
            (folder / name).unlink()
        folder.rmdir()


def _refuse(reasons: dict[Path, str]) -> None:
    remedy = "so it is left as it is. Move it, or name another results folder."
    if reasons:
        raise InputError(*(f"{path} {why}, {remedy}" for path, why in reasons.items()))

"""The folder to which a command writes its output, without ever harming a file of the user's.

A hidden marker file holds a digest of each file that synth wrote there. Only a file that still matches its digest is
replaced or removed.
"""

import itertools
import json
import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import TypeVar

from synthesis.compat import folders
from synthesis.errors import InputError
from synthesis.store import disk
from synthesis.store.disk import Content

_MARKER = ".synth.json"
# The starts of the names that we, Windows, macOS and office programs leave behind. A folder of only these is empty.
_IGNORED = (disk.DRAFT, disk.LOCK, ".ds_store", "._", "desktop.ini", "thumbs.db", "~$", ".~lock.")
_MOST_WAITS = 4  # with this many files open elsewhere, it is no passing virus scan

Files = Iterator[tuple[str, Content]]  # each by its path within the folder
T = TypeVar("T")


def read_json(path: Path) -> dict[str, object]:
    """Return the JSON object in a file, or an empty one if the file is missing or holds none."""
    try:
        content = json.loads(disk.patiently(path.read_bytes))
    except (OSError, ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def latest(folder: Path, name: str) -> Path:
    """Return the path at which the last run put its file of this name, which is another if that name was taken."""
    beside = folder / str(_table(read_json(folder / _MARKER), "beside").get(name, name))
    return beside if beside.is_file() else folder / name


def _table(record: dict[str, object], key: str) -> dict[str, object]:
    table = record.get(key)
    return table if isinstance(table, dict) else {}


def _texts(value: object) -> list[str]:
    return [str(item) for item in value] if isinstance(value, list) else []


class Folder:
    """One command's output folder. To write to it, enter it as a context manager, which takes its lock.

    Creating it raises InputError at once if `path` holds anything other than this command's output.
    """

    def __init__(self, path: str | Path, command: str) -> None:
        self.path, self.command = Path(path), command
        self._digests: dict[str, list[str]] = {}  # two for a file that is being replaced, as a kill may leave either
        self._beside: dict[str, str] = {}  # the name that ours has, where its usual one was taken
        self._unsure: set[str] = set()  # taken for ours by their dates alone
        self._theirs: set[str] = set()  # made or changed by the user
        self._busy: set[str] = set()  # open in another program, or read-only
        self._failed: dict[str, OSError] = {}  # could not be written under any name
        self._backed_up = False
        self._stack = ExitStack()
        self._read_marker()

    def __enter__(self) -> "Folder":
        with ExitStack() as stack:
            stack.enter_context(disk.locked(self.path))
            record = self._read_marker()
            self._digests = {name: _texts(known) for name, known in _table(record, "digests").items()}
            self._beside = {name: str(other) for name, other in _table(record, "beside").items()}
            self._unsure = set(_texts(record.get("unsure")))
            if record and "digests" not in record:
                self._adopt(_texts(record.get("files", ["result.json"])))
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def _read_marker(self) -> dict[str, object]:
        """Return the marker's content, which is empty for a new folder. Raise InputError for a foreign folder."""
        fix = "Choose a new or an empty folder with `folder`."
        try:
            if self.path.exists() and not self.path.is_dir():
                raise InputError(f"this is a file, not a folder. {fix}", str(self.path))
            if not self.path.exists() or all(file.name.lower().startswith(_IGNORED) for file in self.path.iterdir()):
                return {}
        except OSError as error:
            raise disk.unwritable(self.path, error) from None
        record = read_json(self.path / _MARKER) or read_json(self.path / "result.json")
        is_ours = "format" in record and "command" in record
        if not is_ours or record["command"] != self.command:
            content = f"the output of synth {record['command']}" if is_ours else "files that synth did not write"
            raise InputError(f"this folder holds {content}, so it is left alone. {fix}", str(self.path))
        return record

    def _adopt(self, names: list[str]) -> None:
        """Take over the files of the first release, which kept no digests."""
        for name in names:
            with suppress(OSError):
                edited = folders.is_edited(self.path / name, self.path / _MARKER)
                self._digests[name] = [] if edited else [disk.digest_of(self.path / name)]
                self._unsure.add(name)

    def claim(self) -> None:
        """Write the marker, so that a run finds out at its start if it can't write here."""
        record = {"format": 1, "command": self.command, "files": list(self._digests), "digests": self._digests}
        record |= {"beside": self._beside, "unsure": sorted(self._unsure)}
        try:
            with disk.drafted(self.path / _MARKER, json.dumps(record)) as (draft, _):
                self._attempt(_MARKER, partial(draft.replace, self.path / _MARKER))
            self._busy.discard(_MARKER)
        except OSError as error:
            if not (self.path / _MARKER).exists():
                raise disk.unwritable(self.path, error) from None

    def place(self, name: str) -> Path:
        """Return the path at which our file of this name stands."""
        return self.path / self._beside.get(name, name)

    def write(self, name: str, content: Content) -> None:
        """Write a file. If its name is taken by a file of the user's or by an open one, write it as NAME.new.EXT."""
        usual = PurePosixPath(name)
        others = (str(usual.with_stem(usual.stem + (f".new-{n}" if n > 1 else ".new"))) for n in itertools.count(1))
        try:
            with disk.drafted(self.path / name, content) as (draft, digest):
                for candidate in itertools.chain([name], others):
                    if self._replace(candidate, draft, digest, is_fallback=candidate != name):
                        self._beside.pop(name, None)
                        self._beside |= {name: candidate} if candidate != name else {}
                        return
        except OSError as error:
            self._failed[name] = error

    def _replace(self, name: str, draft: Path, digest: str, is_fallback: bool) -> bool:
        """Move the draft to `name` unless that file is the user's or is busy, and tell whether it is now in place."""
        try:
            found = self._digest(name)
            if found not in (None, digest, *self._digests.get(name, ())):
                self._theirs.add(name)
                return False
            if found != digest:
                self._back_up(name)
                self._digests[name] = [digest, found] if found else [digest]
                self.claim()
                self._attempt(name, partial(draft.replace, self.path / name))
        except PermissionError:
            if is_fallback and not (self.path / name).exists():  # no file is in the way, so no other name will do
                raise
            return False
        self._digests[name] = [digest]
        self._unsure.discard(name)
        self._busy.discard(name)
        return True

    def prune(self, keep: Iterable[str]) -> None:
        """Remove what an earlier run wrote and this one did not, so that nothing stale is left."""
        wanted = set(keep)
        self._beside = {name: other for name, other in self._beside.items() if name in wanted}
        for name in set(self._digests) - {self._beside.get(name, name) for name in wanted}:
            with suppress(OSError):
                if not (self.path / name).resolve().is_relative_to(self.path.resolve()):
                    continue
                if (found := self._digest(name)) in self._digests[name]:
                    self._back_up(name)
                    self._attempt(name, (self.path / name).unlink)
                elif found:
                    self._theirs.add(name)
                del self._digests[name]
                self._busy.discard(name)
                self._unsure.discard(name)
        self.claim()

    def account(self) -> None:
        """Log each file that is not where it would usually be. Raise InputError if one could not be written at all."""

        def listed(names: set[str]) -> str:
            ours = {name: f" (the new one is {self.place(name)})" for name in self._beside}
            return ", ".join(f"{self.path / name}{ours.get(name, '')}" for name in sorted(names))

        log = logging.getLogger("synth")
        if self._theirs:
            log.warning(f"Kept as it is, since you changed or made it: {listed(self._theirs)}.")
        if busy := self._busy - set(self._failed):
            log.warning(f"Out of date, since another program has it open or it is read-only: {listed(busy)}.")
        if self._backed_up:
            log.info(f"The files that an older synth wrote here are now in {self.path / folders.BACKUPS}.")
        if self._failed:
            raise disk.unwritable(listed(set(self._failed)), next(iter(self._failed.values())))

    def _digest(self, name: str) -> str | None:
        """Return the digest of the file of this name, or None if there is none."""
        path = self.path / name
        if path.is_symlink() or path.is_dir():
            return "no plain file"
        return self._attempt(name, partial(disk.digest_of, path)) if path.exists() else None

    def _back_up(self, name: str) -> None:
        """Keep a copy of a file that is taken for ours by its date alone."""
        if name in self._unsure and (self.path / name).exists():
            folders.back_up(self.path, name)
            self._backed_up = True

    def _attempt(self, name: str, action: Callable[[], T]) -> T:
        """Run an action on a file, and note if the file is busy. Each busy file is waited for only once."""
        waits = name not in self._busy and len(self._busy) < _MOST_WAITS
        try:
            return disk.patiently(action) if waits else action()
        except PermissionError:
            self._busy.add(name)
            raise

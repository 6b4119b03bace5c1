"""A study's file while it is open in the workbench: its versions, changes by other programs, and saving."""

import itertools
import threading
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from importlib import resources
from pathlib import Path

import synthesis
from synthesis import caps
from synthesis.errors import InputError
from synthesis.loading import rebuild, table_path
from synthesis.machines import Definition, example, example_name
from synthesis.store.disk import rewrite, write_atomically
from synthesis.study.tables.files import read_bytes
from synthesis.study.tables.sheets import split_sheet
from workbench.version import Stamps, Version

OTHER_STUDY = "this page is of another study. Open the address again."


class ChangedOnDiskError(InputError):
    """A refusal to save over changes that the page has not seen."""


class StudyFile:
    """The file at `path`, with every version of it that a page has been given.

    `tables` are the catalogues of an example, by file name. Like the example, they are written only when it is saved.
    """

    def __init__(self, first: Version, path: Path, tables: dict[str, str]) -> None:
        self.path, self._tables, self._saving = path, tables, threading.Lock()
        self._versions = {first.name: first}

    @staticmethod
    def at(path: Path, machine: Definition | None) -> "StudyFile":
        """Open an existing study. `machine` is the user's own, if any."""
        return StudyFile(_read(path, machine), path, {})

    @staticmethod
    def of_example(name: str, folder: Path, taken: Collection[Path]) -> "StudyFile":
        """Open an example, under the first path in `folder` that neither exists nor is `taken`."""
        name = example_name(name)
        study = synthesis.load(str(resources.files("synthesis") / "examples" / f"{name}.toml"))
        paths = (folder / (f"{name}-{n}.toml" if n > 1 else f"{name}.toml") for n in itertools.count(1))
        path = next(path for path in paths if not path.exists() and path not in taken)
        first = Version(rebuild(replace(study.source, name=path.name)), study.source.text.encode(), None, {})
        return StudyFile(first, path, example(name)[1])

    def version(self, name: object) -> Version:
        """Return the version that a request names."""
        if not isinstance(name, str) or name not in self._versions:
            raise InputError(OTHER_STUDY)
        return self._versions[name]

    def on_disk(self) -> bytes | None:
        """Return the file's bytes, or None if it can't be read."""
        with suppress(InputError):
            return read_bytes(self.path, caps.STUDY_BYTES)
        return None

    def has_changed(self, since: Version) -> bool:
        """Return whether the study or one of its tables has changed. A deleted study has not: nothing can be lost."""
        is_same = self.on_disk() == since.content and _stamps(self.path, since.stamps) == since.stamps
        return self.path.exists() and not is_same

    def latest(self) -> Version:
        """Return the version that is on disk, which is read again if it has changed."""
        last = next(reversed(self._versions.values()))
        if self.has_changed(last):
            last = _read(self.path, last.machine)
        return self._versions.setdefault(last.name, last)

    def save(self, version: Version, seen: Version) -> None:
        """Write a version, unless the file has changed since the page has `seen` it."""
        with self._saving:
            if self.has_changed(seen):
                raise ChangedOnDiskError(
                    "it, or a table of it, has been changed in another tab or program, so it is left alone. "
                    "Read it again, which keeps your changes here, and then save.",
                    str(self.path),
                )
            tables = {self.path.parent / name: content.encode() for name, content in self._tables.items()}
            for path in (path for path, content in tables.items() if path.exists() and path.read_bytes() != content):
                raise InputError("this file exists, and is left alone. Move it, and save again.", str(path))
            for path in (path for path in tables if not path.exists()):
                write_atomically(path, tables[path])
            if version.content != self.on_disk():
                rewrite(self.path, version.content)
            version.stamps = version.stamps or _stamps(self.path, version.study.source.tables)
            self._tables, self._versions[version.name] = {}, version


def _read(path: Path, machine: Definition | None) -> Version:
    """Read the file as a version. If another program saves it meanwhile, read it again."""
    while True:
        content, study = read_bytes(path, caps.STUDY_BYTES), synthesis.load(path, machine=machine)
        if content == read_bytes(path, caps.STUDY_BYTES):
            return Version(study, content, machine, _stamps(path, study.source.tables))


def _stamps(study: Path, tables: Iterable[str]) -> Stamps:
    """Return the size and modification time of each table's file, or None for one that is missing."""
    found = Stamps.fromkeys(tables)
    for name in found:
        with suppress(OSError, ValueError):
            status = split_sheet(study.parent / table_path(name))[0].stat()
            found[name] = status.st_size, status.st_mtime_ns
    return found

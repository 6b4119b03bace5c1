"""A study's file that is open, with each version of it that a page has seen."""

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


class ChangedOnDiskError(InputError):
    pass


class Bench:
    """`tables` are those of an example, which is on no disk until it is saved."""

    def __init__(self, first: Version, path: Path, own: Definition | None, tables: dict[str, str]) -> None:
        self.path, self._own, self._tables, self._saving = path, own, tables, threading.Lock()
        self._versions = {first.name: first}

    @staticmethod
    def of_file(path: Path, own: Definition | None) -> "Bench":
        return Bench(_read(path, own), path, own, {})

    @staticmethod
    def of_example(name: str, folder: Path, taken: Collection[Path]) -> "Bench":
        name = example_name(name)
        study = synthesis.load(str(resources.files("synthesis") / "examples" / f"{name}.toml"))
        paths = (folder / f"{name}{f'-{n}' * (n > 1)}.toml" for n in itertools.count(1))
        path = next(path for path in paths if not path.exists() and path not in taken)
        first = Version(rebuild(replace(study.source, name=path.name)), study.source.text.encode(), None)
        return Bench(first, path, None, example(name)[1])

    def version(self, name: object) -> Version:
        if not isinstance(name, str) or name not in self._versions:
            raise InputError("this page is of another study. Open the address again.")
        return self._versions[name]

    def on_disk(self) -> bytes | None:
        with suppress(InputError):
            return read_bytes(self.path, caps.STUDY_BYTES)
        return None

    def has_changed(self, since: Version) -> bool:
        """Whether the study or one of its tables has. A study that has gone has not: to write it loses nothing."""
        is_same = self.on_disk() == since.content and _stamps(self.path, since.stamps) == since.stamps
        return self.path.exists() and not is_same

    def latest(self) -> Version:
        """The file as it is now."""
        last = next(reversed(self._versions.values()))
        return self._kept(_read(self.path, self._own)) if self.has_changed(last) else last

    def save(self, version: Version, seen: Version) -> None:
        """Only over the version that the page has `seen` in the file."""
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
            self._tables = {}
            self._kept(version)

    def _kept(self, version: Version) -> Version:
        self._versions[version.name] = version
        return version


def _read(path: Path, own: Definition | None) -> Version:
    while True:
        content, study = read_bytes(path, caps.STUDY_BYTES), synthesis.load(path, machine=own)
        if content == read_bytes(path, caps.STUDY_BYTES):  # or it was saved just then
            return Version(study, content, own, _stamps(path, study.source.tables))


def _stamps(study: Path, tables: Iterable[str]) -> Stamps:
    found = Stamps.fromkeys(tables)
    for name in found:
        with suppress(OSError, ValueError):
            status = split_sheet(study.parent / table_path(name))[0].stat()
            found[name] = status.st_size, status.st_mtime_ns
    return found

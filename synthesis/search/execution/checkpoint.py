"""Checkpoints. A search is deterministic, so to resume it is to run it again on the scores that it has stored."""

import hashlib
import io
import itertools
import json
import logging
import shutil
import time
import zipfile
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from synthesis.errors import InputError
from synthesis.search.archive import Archive, Scorer, Scores
from synthesis.store.disk import patiently, put
from synthesis.store.folder import CLOCK_SLACK, Folder, read_json
from synthesis.study.document import Document, parse_document
from synthesis.study.study import RELEASE, Study

_DIRECTORY = "checkpoint"
_MARK, _STATE, _STUDY = (f"{_DIRECTORY}/{name}" for name in ("study.json", "state.json", "study-as-it-was.toml"))
_TRIALS = "trials.log"
_SECONDS_BETWEEN_SAVES = 1.0


class _Batch(NamedTuple):
    x: Array
    scores: Scores
    branched: bool


class Checkpoint:
    """That of one run, in a folder that has been entered. Trouble with the disk costs the checkpoint, never the run."""

    def __init__(self, folder: Folder, study: Study, seed: int, evaluations: int | None) -> None:
        self._folder, self._path, self._study = folder, folder.path, study
        self._mark = {"format": 1, "study": _fingerprint(study), "seed": seed}
        self._state = {"evaluations": evaluations, "release": RELEASE}
        self.is_trusted = True  # or all its designs must be scored again
        self.directory, self.trials = folder.path / _DIRECTORY, folder.path / _TRIALS

    def open(self, resume: bool) -> bool:
        """Say whether it can be used. Refuses to resume that of another study, and sets an unfinished one aside."""
        stored = read_json(self._path / _MARK) if resume else {}
        if stored and stored != self._mark and self._differs_only_in_tables(stored):
            self.is_trusted = False
            del self._state["release"]  # its scores stay those of the earlier release
        elif stored and stored != self._mark:
            changed = f"the checkpoint has the seed {stored.get('seed')}, not {self._mark['seed']}"
            if stored.get("study") != self._mark["study"]:
                changed = "the study has changed since this checkpoint"
            raise InputError(
                f"{changed}, so it can't be resumed. Undo the change, or start afresh without `resume`.",
                str(self._path),
            )
        self._folder.claim()
        if not stored:
            if resume:
                logging.getLogger("synth").info(f"{self._path} has no checkpoint, so the search starts afresh.")
            try:
                self._clear()
                put(self._path / _STUDY, self._study.source.text)
                put(self._path / _MARK, json.dumps(self._mark))
            except OSError as error:  # what is left of another study's scores must not mix with this one's
                warn_unsaved(error, self.directory)
                return False
        self.note(finished=False)
        return True

    def _differs_only_in_tables(self, stored: Mapping[str, object]) -> bool:
        """Earlier releases kept a table's empty last rows and its line breaks, so the same file has another mark."""
        if "release" in read_json(self._path / _STATE) or stored.get("seed") != self._mark["seed"]:
            return False
        try:
            then = parse_document((self._path / _STUDY).read_text("utf-8"), "")
        except (OSError, ValueError, InputError):
            return False
        return bool(self._study.source.tables) and _sections(then) == _sections(self._study.document)

    def note(self, finished: bool) -> None:
        try:
            put(self._path / _STATE, json.dumps(self._state | {"finished": finished}, default=str))
        except OSError as error:
            warn_unsaved(error, self._path / _STATE)

    def _clear(self) -> None:
        scores = sorted(self.directory.glob("[0-9]" * 6 + ".npz"), reverse=True)
        scores += [self.trials] if self._folder.command == "tune" and self.trials.exists() else []
        files = [*scores, *filter(Path.exists, (self._path / name for name in (_STATE, _STUDY, _MARK)))]
        if scores and not self._was_finished():
            self._set_aside(files)
        for file in files:
            patiently(file.unlink)

    def _was_finished(self) -> bool:
        """The first release did not say, but a run that finished wrote its result after it had started."""
        if (self._path / _STATE).exists():
            return read_json(self._path / _STATE).get("finished") is True
        result, mark = self._path / "result.json", self._path / _MARK
        whole = mark.exists() and read_json(result).get("interrupted") is False
        return whole and result.stat().st_mtime > mark.stat().st_mtime + CLOCK_SLACK

    def _set_aside(self, files: list[Path]) -> None:
        """As an output folder of its own, in which that search can go on."""
        home = next(path for n in itertools.count(1) if not (path := self._path / f"unfinished-{n}").exists())
        with Folder(home, self._folder.command) as aside:
            aside.claim()
            (home / _DIRECTORY).mkdir()
            for file in files:
                patiently(partial(shutil.copy2, file, home / file.relative_to(self._path)))
        mark, state = read_json(home / _MARK), read_json(home / _STATE)
        given = {"seed": mark.get("seed"), "evaluations": state.get("evaluations")}
        arguments = "".join(f" `{name}` {value}" for name, value in given.items() if value is not None)
        advice = f'To go on with it, run its command again with: `resume` `folder` "{home}"{arguments}'
        if mark.get("study") != self._mark["study"]:
            copy = f" ({home / _STUDY} is a copy)" * (home / _STUDY).exists()
            advice = f"It needs the study{copy}, the tables and the `overrides` as they were then. {advice}"
        logging.getLogger("synth").warning(
            f"{self._path} held an unfinished search. It is kept, and this one starts afresh. {advice}"
        )


def warn_unsaved(error: OSError, path: Path) -> None:
    logging.getLogger("synth").warning(
        f"{error.filename2 or error.filename or path} can't be written ({error.strerror or error}), "
        "so this search may not resume from where it stops. Close any program that has it open."
    )


def _sections(document: Document) -> dict[str, object]:
    return {key: value for key, value in document.content.items() if key not in ("title", "search")}


def _fingerprint(study: Study) -> str:
    """Of what the user gave, so that it outlasts our versions. Comments, the title and the budget may change."""
    sections, code = _sections(study.document), study.definition and study.definition.code
    given = [sections, study.settings.designs, sorted(study.source.overrides.items()), study.source.tables, code]
    return hashlib.sha256(json.dumps(given, default=str).encode()).hexdigest()


class Journal:
    """A scorer that keeps what it scores, and first gives back what an earlier run kept.

    If the search asks for something else, as it does with a larger budget, the rest of the stored
    designs go to the ledger, so that none is lost. If the first batch no longer scores as it did, the model
    has changed with the version, and all stored designs are scored again.
    """

    def __init__(self, directory: Path, scorer: Scorer, archive: Archive, is_trusted: bool = True) -> None:
        self._directory, self._scorer, self._absorb, self._space = directory, scorer, archive.record, archive.space
        self._files, self._warned = 0, False
        self._stored = self._verified(self._read()) if is_trusted else self._scored_again(self._read())
        self._unsaved: list[_Batch] = []
        self._saved_at = time.monotonic()

    def __call__(self, x: Array, branched: bool) -> Scores:
        for batch in self._stored:
            if batch.branched == branched and np.array_equal(batch.x, x):
                return batch.scores
            self._absorb(*batch)
        scores = self._scorer(x, branched)
        self._unsaved.append(_Batch(x.copy(), scores, branched))
        if time.monotonic() - self._saved_at > _SECONDS_BETWEEN_SAVES:
            self.save()
        return scores

    def save(self) -> None:
        if batches := self._unsaved:
            content = io.BytesIO()
            shapes = [(*b.x.shape, *b.scores[0].shape[1:], b.scores[1].shape[2], b.branched) for b in batches]
            values = np.concatenate([array.ravel() for b in batches for array in (b.x, *b.scores)])
            np.savez(content, shapes=np.array(shapes), values=values, knees=True)
            try:
                put(self._file(), content.getvalue())
                self._files, self._unsaved = self._files + 1, []
            except OSError as error:  # the next save tries again
                if not self._warned:
                    warn_unsaved(error, self._file())
                self._warned = True
        self._saved_at = time.monotonic()

    def _verified(self, batches: Iterator[_Batch]) -> Iterator[_Batch]:
        trusted = False
        for number, batch in enumerate(batches):
            scores = batch.scores if trusted else self._scorer(batch.x, batch.branched)
            if number == 0:
                trusted = all(np.array_equal(*pair, equal_nan=True) for pair in zip(scores, batch.scores, strict=True))
            yield batch._replace(scores=scores)

    def _scored_again(self, batches: Iterator[_Batch]) -> Iterator[_Batch]:
        fitting = (batch for batch in batches if batch.x.shape[1] == self._space.size)
        return (batch._replace(scores=self._scorer(batch.x, batch.branched)) for batch in fitting)

    def _file(self) -> Path:
        return self._directory / f"{self._files:06}.npz"

    def _read(self) -> Iterator[_Batch]:
        """A damaged file ends the journal: what it held is evaluated again."""
        while True:
            try:
                with np.load(io.BytesIO(patiently(self._file().read_bytes)), allow_pickle=False) as file:
                    shapes, values, current = file["shapes"].tolist(), file["values"], "knees" in file
            except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
                return
            self._files += 1
            for count, size, branches, costs, limits, branched in shapes:
                ends = np.cumsum([count * size, count * branches * costs, count * branches * limits])
                x, cost, margin, values = np.split(values, ends)
                scores = cost.reshape(count, branches, costs), margin.reshape(count, branches, limits)
                x = x.reshape(count, size)  # the first release took a wide range wholly by decades
                yield _Batch(x if current else self._space.by_decades(x), scores, bool(branched))

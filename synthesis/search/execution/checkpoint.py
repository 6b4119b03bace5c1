"""Checkpoints, from which an interrupted search resumes.

A search is deterministic, so to resume it is to run it again on the scores that it has stored. A checkpoint has a mark
(the study's hash and the seed), a state (the budget, and whether it finished), a copy of the study, and those scores.

The study is the user's input file. A design is a position `x` in the search's unit box. Its scores are its costs
(objectives) and its margins to the limits, each of shape (designs, branches, columns), and a scorer is the function
that computes them. In messages, backticks mark an argument, which the command line shows as its flag.
"""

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
from synthesis.compat import checkpoints
from synthesis.errors import InputError
from synthesis.search.archive import Archive, Scorer, Scores
from synthesis.store.disk import patiently, put
from synthesis.store.folder import Folder, read_json
from synthesis.study.study import RELEASE, Study

_LOG = logging.getLogger("synth")
_DIRECTORY = "checkpoint"
_MARK, _STATE, _STUDY = (f"{_DIRECTORY}/{name}" for name in ("study.json", "state.json", "study-as-it-was.toml"))
_TRIALS = "trials.log"
_SECONDS_BETWEEN_SAVES = 1.0  # little work is lost in a crash, and a fast search does not wait on the disk


class _Batch(NamedTuple):
    """Designs that were scored together: their positions `x`, and their costs and their margins to the limits.

    With `branched`, each design also has the scores of the smooth pieces of which its worst case is made.
    """

    x: Array
    scores: Scores
    branched: bool


class Checkpoint:
    """The checkpoint of one run, in its output folder. Trouble with the disk costs the checkpoint, never the run."""

    def __init__(self, folder: Folder, study: Study, seed: int, evaluations: int | None) -> None:
        self._folder, self._path, self._study = folder, folder.path, study
        self._mark = {"format": 1, "study": _fingerprint(study), "seed": seed}
        self._state = {"evaluations": evaluations, "release": RELEASE}
        self.is_trusted = True  # whether its scores may be reused
        self.directory, self.trials = folder.path / _DIRECTORY, folder.path / _TRIALS

    def open(self, resume: bool) -> bool:
        """Resume the stored checkpoint or start a new one, and return whether it can be used.

        That of another study is not resumed. An unfinished one that is not resumed is set aside.
        """
        stored = read_json(self._path / _MARK) if resume else {}
        if stored and stored != self._mark:
            self._accept_other(stored)
        self._folder.claim()
        if not stored:
            if resume:
                _LOG.info(f"{self._path} has no checkpoint, so the search starts afresh.")
            try:
                self._clear()
                put(self._path / _STUDY, self._study.source.text)
                put(self._path / _MARK, json.dumps(self._mark))
            except OSError as error:  # what is left of another study's scores must not mix with this one's
                warn_unsaved(error, self.directory)
                return False
        self.write_state(finished=False)
        return True

    def _accept_other(self, stored: Mapping[str, object]) -> None:
        """Refuse a checkpoint with another mark, unless an earlier release wrote it for this study and seed."""
        state, is_same_seed = read_json(self._path / _STATE), stored.get("seed") == self._mark["seed"]
        if not (is_same_seed and checkpoints.may_be_of_study(self._study, state, self._path / _STUDY)):
            changed = f"the checkpoint has the seed {stored.get('seed')}, not {self._mark['seed']}"
            if stored.get("study") != self._mark["study"]:
                changed = "the study has changed since this checkpoint"
            fix = "Undo the change, or start afresh without `resume`."
            raise InputError(f"{changed}, so it can't be resumed. {fix}", str(self._path))
        self.is_trusted = False
        del self._state["release"]  # its scores stay those of the earlier release

    def write_state(self, finished: bool) -> None:
        """Write the state, which says whether the search has finished."""
        try:
            put(self._path / _STATE, json.dumps(self._state | {"finished": finished}, default=str))
        except OSError as error:
            warn_unsaved(error, self._path / _STATE)

    def _clear(self) -> None:
        """Remove the stored checkpoint, after setting it aside if its search is unfinished."""
        scores = sorted(self.directory.glob("[0-9]" * 6 + ".npz"), reverse=True)
        scores += [self.trials] if self._folder.command == "tune" and self.trials.exists() else []
        files = [*scores, *filter(Path.exists, (self._path / name for name in (_STATE, _STUDY, _MARK)))]
        if scores and not self._was_finished():
            self._set_aside(files)
        for file in files:
            patiently(file.unlink)

    def _was_finished(self) -> bool:
        """Return whether the stored checkpoint's search ran to its end."""
        if (self._path / _STATE).exists():
            return read_json(self._path / _STATE).get("finished") is True
        result = self._path / "result.json"
        return checkpoints.was_finished(read_json(result), result, self._path / _MARK)

    def _set_aside(self, files: list[Path]) -> None:
        """Copy the files to an output folder of their own, and tell the user how to resume that search there."""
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
            copy = f" ({home / _STUDY} is a copy)" if (home / _STUDY).exists() else ""
            advice = f"It needs the study{copy}, the tables and the `overrides` as they were then. {advice}"
        _LOG.warning(f"{self._path} held an unfinished search. It is kept, and this one starts afresh. {advice}")


def warn_unsaved(error: OSError, path: Path) -> None:
    """Log the warning that a file of the checkpoint can't be written."""
    _LOG.warning(
        f"{error.filename2 or error.filename or path} can't be written ({error.strerror or error}), "
        "so this search may not resume from where it stops. Close any program that has it open."
    )


def _fingerprint(study: Study) -> str:
    """Return a hash of what the user gave, which outlasts releases. Comments, title and budget don't count."""
    sections, code = study.document.problem, study.definition and study.definition.code
    given = [sections, study.settings.designs, sorted(study.source.overrides.items()), study.source.tables, code]
    return hashlib.sha256(json.dumps(given, default=str).encode()).hexdigest()


class Journal:
    """A scorer that saves what it scores, and first gives back what an earlier run saved.

    If the search asks for other designs, as it does with a larger budget, the rest of the stored ones go to the archive
    of evaluated designs, so that none is lost. If the first batch no longer scores as it did, the model has changed
    with the release, and all stored designs are scored again.
    """

    def __init__(self, directory: Path, scorer: Scorer, archive: Archive, is_trusted: bool = True) -> None:
        self._directory, self._scorer, self._absorb, self._space = directory, scorer, archive.record, archive.space
        self._files, self._warned = 0, False
        self._stored = self._rescored_if_stale(self._read(), is_trusted)
        self._unsaved: list[_Batch] = []
        self._saved_at = time.monotonic()

    def __call__(self, x: Array, branched: bool) -> Scores:
        """Return the scores of the designs at `x`: the next stored ones that match, or else new ones."""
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
        """Write the batches that are not yet saved to the next numbered file.

        `values` has all their arrays, flattened and joined. `shapes` has a row for each batch: its numbers of designs,
        variables, branches, costs and margins, and whether it is branched.
        """
        if batches := self._unsaved:
            content = io.BytesIO()
            shapes = [(*b.x.shape, *b.scores[0].shape[1:], b.scores[1].shape[2], b.branched) for b in batches]
            values = np.concatenate([array.ravel() for b in batches for array in (b.x, *b.scores)])
            np.savez(content, shapes=np.array(shapes), values=values, knees=True)  # the key marks today's scale of `x`
            try:
                put(self._file(), content.getvalue())
                self._files, self._unsaved = self._files + 1, []
            except OSError as error:  # the next save tries again
                if not self._warned:
                    warn_unsaved(error, self._file())
                self._warned = True
        self._saved_at = time.monotonic()

    def _rescored_if_stale(self, batches: Iterator[_Batch], is_trusted: bool) -> Iterator[_Batch]:
        """Yield the stored batches. All are scored again, unless they are trusted and the first scores as it did."""
        agrees = False
        for number, batch in enumerate(batch for batch in batches if batch.x.shape[1] == self._space.size):
            scores = batch.scores if agrees else self._scorer(batch.x, batch.branched)
            if number == 0 and is_trusted:
                agrees = all(np.array_equal(*pair, equal_nan=True) for pair in zip(scores, batch.scores, strict=True))
            yield batch._replace(scores=scores)

    def _file(self) -> Path:
        """Return the path of the next file to read or to write."""
        return self._directory / f"{self._files:06}.npz"

    def _read(self) -> Iterator[_Batch]:
        """Yield the stored batches in order. A damaged file ends them, so what it held is evaluated again."""
        while True:
            try:
                with np.load(io.BytesIO(patiently(self._file().read_bytes)), allow_pickle=False) as file:
                    shapes, values, keys = file["shapes"].tolist(), file["values"], file.files
            except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
                return
            self._files += 1
            for count, size, branches, costs, limits, branched in shapes:
                ends = np.cumsum([count * size, count * branches * costs, count * branches * limits])
                x, cost, margin, values = np.split(values, ends)
                scores = cost.reshape(count, branches, costs), margin.reshape(count, branches, limits)
                x = checkpoints.current_positions(x.reshape(count, size), keys, self._space.by_decades)
                yield _Batch(x, scores, bool(branched))

"""The scoring of designs on a Dask cluster. Each worker builds the study from its text, so it needs no files.

The study is the user's input file, and a `Problem` is a study made ready to evaluate. To score designs, which are
positions `x` in the unit box `space`, is to compute their costs (objectives) and their margins to the limits.
`branched` asks for the smooth pieces of those too, and is only passed on here.
"""

import hashlib
import pickle
import uuid
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from objectives.machine import Array
from synthesis.loading import rebuild
from synthesis.machines import machine_from_code
from synthesis.problem import Problem
from synthesis.search.archive import Scorer, Scores
from synthesis.search.execution.cluster import Cluster
from synthesis.search.space import Space
from synthesis.study.study import Objective, Source


def _digest() -> str:
    """Return a hash of all the code that a score depends on. Line endings don't count, as Windows may have others."""
    root, digest = Path(__file__).parents[3], hashlib.sha256()
    files = (file for package in ("objectives", "constraints", "synthesis") for file in (root / package).rglob("*.py"))
    for name in sorted(file.relative_to(root).as_posix() for file in files if file.stem.isidentifier()):
        digest.update(name.encode() + b"\0" + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


# Taken on import: a worker that has run since before an upgrade still has the old code.
DIGEST = _digest()
_KEPT_PROBLEMS = 8
"""The problems that a worker caches, as several searches may share a cluster."""


class _Order(NamedTuple):
    """All that a worker needs to build the same Problem."""

    key: str
    source: Source
    code: str | None
    objectives: tuple[Objective, ...]
    supplied: tuple[str, ...]


@lru_cache(maxsize=_KEPT_PROBLEMS)
def _problem(pickled: bytes) -> Problem:
    """Return the problem of a pickled order. A worker builds it only once."""
    order: _Order = pickle.loads(pickled)
    machine = machine_from_code(order.code, f"{order.key}.py") if order.code else None
    return Problem(rebuild(order.source, machine).with_objectives(order.objectives), order.supplied)


def serve(job: bytes) -> bytes:
    """Return the pickled scores of a pickled job. This runs on a worker."""
    order, values, size, branched = pickle.loads(job)
    return pickle.dumps(_problem(order).score(values, size, branched))


def _task(digest: str) -> Callable[[bytes], bytes | str]:
    """Return the function that a worker runs, which answers with the scores or with why it can't give them.

    An empty job only checks the code. A nested function travels by value, and its job as bytes, so the scheduler needs
    no synth to pass them on.
    """

    def synth(job):  # type: ignore[no-untyped-def]
        from distributed import get_worker

        worker = f"the worker {get_worker().address}"
        try:
            from synthesis.search.execution import workers

            if getattr(workers, "DIGEST", None) != digest:
                return f"{worker} runs another synth than this one"
            return job and workers.serve(job)
        except ImportError as error:
            return f"{worker} lacks this synth, or a package that the study needs ({error})"

    return synth


@contextmanager
def on_cluster(address: str, problem: Problem, space: Space) -> Iterator[Scorer]:
    """Give a scorer that shares each batch among the workers. Dask runs a lost worker's share again elsewhere."""
    study, task = problem.study, _task(DIGEST)
    code = study.definition.code if study.definition else None
    order = pickle.dumps(_Order(uuid.uuid4().hex, study.source, code, study.objectives, problem.supplied))
    greeted: set[str] = set()

    def score(x: Array, branched: bool) -> Scores:
        workers = cluster.workers()
        parts = np.array_split(x, min(len(x), max(len(workers), 1)))
        jobs = [(pickle.dumps((order, space.decode(p), len(p), branched)), None) for p in parts]
        answers = cluster.run(task, [*jobs, *((b"", worker) for worker in workers if worker not in greeted)])
        greeted.update(workers)
        for answer in answers:
            if isinstance(answer, str):
                raise cluster.fault(answer, "Install the same there as here, and start that worker again")
        costs, margins = zip(*map(pickle.loads, answers[: len(parts)]), strict=True)
        return np.concatenate(costs), np.concatenate(margins)

    with closing(Cluster(address)) as cluster:
        yield score

"""The search with its default settings, on pymoo's standard problems, whose inside it can't see."""

import time
import timeit
from collections.abc import Mapping
from dataclasses import replace

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import synthesis
from benchmarks.timing import header, row
from objectives.machine import Array, Batch
from testbed.pymoo_problems import our_front, problem_of, shortfall, study_from
from testbed.studies import TABLE

CONSTRAINED = [f"g{k}" for k in range(1, 25) if k not in (20, 22)]  # for those two, no method is known to be reliable
FRONTS = [
    *(f"zdt{k}" for k in (1, 2, 3, 4, 6)),
    *(f"{family}{k}" for family, count in (("dtlz", 7), ("ctp", 8), ("mw", 7)) for k in range(1, count + 1)),
    *("truss2d", "welded_beam", "bnh", "srn", "tnk", "osy", "c2dtlz2", "c3dtlz4"),
]


def volumes(fronts: list[Array | None]) -> Array:
    """Each one's hypervolume, on the scale of the best of them all together, with the reference point at 1.1."""
    every = np.concatenate([front for front in fronts if front is not None])
    best = moocore.filter_dominated(every)
    unit = (best - best.min(axis=0)) / np.ptp(best, axis=0)
    best = best[moocore.is_nondominated(unit + 1e-3 * unit.sum(axis=1, keepdims=True))]  # without far outliers
    low, span = best.min(axis=0), np.ptp(best, axis=0)
    reference = np.full(len(low), 1.1)
    return np.array(
        [0.0 if f is None or not len(f) else moocore.hypervolume((f - low) / span, ref=reference) for f in fronts]
    )


def overhead() -> tuple[float, float, float]:
    """In processor time, the least of three runs."""
    study, batches = study_from(TABLE), list[Batch]()
    assert study.definition
    machine = study.definition.machine

    def kept(batch: Batch) -> Mapping[str, Array]:
        batches.append(batch)
        return machine.models[0].evaluate(batch)

    spy = replace(machine, models=(replace(machine.models[0], evaluate=kept),))
    synthesis.optimize(replace(study, definition=replace(study.definition, machine=spy)), evaluations=100_000)
    designs = {name: np.concatenate([batch[name] for batch in batches])[:100_000] for name in batches[0]}
    jobs = (lambda: synthesis.optimize(study, evaluations=100_000), lambda: synthesis.evaluate(machine.name, designs))
    search, model = (min(timeit.repeat(job, timer=time.process_time, number=1, repeat=3)) for job in jobs)
    return search, model, search / model


@np.errstate(all="ignore")  # some problems divide by zero on their bounds
def main() -> None:
    header("problem", "runs within 1e-3, of 3", "largest shortfall")
    for name in CONSTRAINED:
        shortfalls = np.array([shortfall(name, seed) for seed in (1, 2, 3)])
        row(name, str((shortfalls <= 1e-3).sum()), f"{shortfalls.max():.1e}")
    print()
    header("problem", "median hypervolume", "NSGA-II's")
    for name in FRONTS:
        stock = [minimize(problem_of(name), NSGA2(100), ("n_eval", 20_000), seed=seed).F for seed in range(1, 6)]
        found = volumes([*(our_front(name, seed) for seed in range(1, 6)), *stock])
        row(name, f"{np.median(found[:5]):.3f}", f"{np.median(found[5:]):.3f}")
    print()
    header("a search of 100,000 tables", "seconds", "the model alone, on the same designs", "ratio")
    row("one thread", *(f"{figure:.2f}" for figure in overhead()))

"""Our search against pymoo's stock NSGA-II: 100 designs, 20,000 evaluations, the median of 5 seeds."""

import time
from collections.abc import Callable

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

import synthesis
from benchmarks.timing import header, row
from objectives.machine import Array
from synthesis.study.study import Study
from testbed.front_quality import quality
from testbed.problems import TRUSS, brute_force_front, truss_front
from testbed.pymoo_problems import as_study, study_from


def _median(search: Callable[[int], Array], true: Array) -> list[float]:
    runs = []
    for seed in range(1, 6):
        start, front = time.perf_counter(), search(seed)
        runs.append((time.perf_counter() - start, *quality(front, true)))
    return list(np.median(runs, axis=0))


def compare(name: str, study: Study, problem: Problem, true: Array, evaluations: int = 20_000) -> None:
    names = [objective.name for objective in study.objectives]
    own, *ours = _median(
        lambda seed: synthesis.optimize(study, seed=seed, evaluations=evaluations).front[names].to_numpy(), true
    )
    stock, *theirs = _median(lambda seed: minimize(problem, NSGA2(100), ("n_eval", evaluations), seed=seed).F, true)
    row(
        name,
        *(f"{a:.1e} ({b:.1e})" for a, b in zip(ours, theirs, strict=True)),
        f"{own:.2f} ({stock:.2f})",
        f"{own / stock:.2f}",
    )


@np.errstate(all="ignore")  # the CTP problems divide by zero on their bounds
def main() -> None:
    header("problem", "behind", "hole", "ends", "seconds", "time ratio")
    compare("truss", study_from(TRUSS), get_problem("truss2d"), truss_front())
    for name in ("welded_beam", "bnh", "srn", "tnk", "osy", "ctp1", "ctp2", "ctp6"):
        problem = get_problem(name)
        compare(name, as_study(problem), problem, brute_force_front(problem))
    directions = get_reference_directions("das-dennis", 3, n_partitions=80)
    for name in ("c2dtlz2", "c3dtlz4"):
        problem = get_problem(name, n_var=7, n_obj=3)
        compare(f"{name}, three objectives", as_study(problem), problem, problem.pareto_front(directions))

"""pymoo's standard problems as studies."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems import get_problem

import synthesis
from constraints.limit import default
from objectives.machine import ANY, Array, Batch, Machine, Model, Output, Parameter
from synthesis.machines import Definition
from synthesis.study.study import Study


def study_from(text: str, machine: Definition | None = None) -> Study:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "study.toml")).write_text(text)
        return synthesis.load(path, machine=machine)


def as_study(problem: Problem) -> Study:
    """A pymoo problem as a machine of the user's own, whose inside the search can't see. Equalities hold to 1e-4."""
    counts = problem.n_var, problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr
    xs, fs, gs, hs = ([f"{kind}{k}" for k in range(n)] for kind, n in zip("xfce", counts, strict=True))

    def evaluate(batch: Batch) -> dict[str, Array]:
        found = problem.evaluate(np.column_stack([batch[name] for name in xs]), return_values_of=["F", "G", "H"])
        return dict(zip(fs + gs + hs, np.hstack(found).T, strict=True))

    parameters, outputs = tuple(Parameter(n, "", n, ANY) for n in xs), tuple(Output(n, "", n) for n in fs + gs + hs)
    machine = Machine("problem", "", parameters, outputs, (Model("only", evaluate),))
    ranges = (
        f"{n} = {{ min = {low}, max = {high} }}\n" for n, low, high in zip(xs, problem.xl, problem.xu, strict=True)
    )
    text = f'machine = "problem"\n[variables]\n{"".join(ranges)}[objectives]\n' + "".join(f'{n} = "min"\n' for n in fs)
    limits = *(default(name, "", max=0) for name in gs), *(default(name, "", min=-1e-4, max=1e-4) for name in hs)
    return study_from(text, Definition(replace(machine, limits=limits)))


def problem_of(name: str) -> Problem:
    return get_problem(name, n_var=7, n_obj=3) if name[:2] in ("c2", "c3") else get_problem(name)


def shortfall(name: str, seed: int) -> float:
    """Of the best design found from the best known value, as a share of that. Infinite if none is feasible."""
    problem = problem_of(name)
    result, known = synthesis.optimize(as_study(problem), seed=seed), float(np.min(problem.pareto_front()))
    return float(result.front.f0[0] - known) / abs(known) if result.feasible else np.inf


def our_front(name: str, seed: int) -> Array:
    problem = problem_of(name)
    front = synthesis.optimize(as_study(problem), seed=seed).front
    return np.asarray(front[front.feasible][[f"f{k}" for k in range(problem.n_obj)]])

"""Has the kernels of the proof and of the finer model compiled while the job's own model compiles and runs."""

from synthesis.problem import Problem
from synthesis.problem.fidelity import finer_problem


def prepare_proof(problem: Problem) -> None:
    machine = problem.study.machine
    if machine is None:
        return
    calls = [*machine.dynamics.kernels(problem.model)] if machine.dynamics else []
    if isinstance(fine := finer_problem(problem), Problem):
        calls += machine.model(fine.model).kernels()
    if calls:
        from objectives.numerics.compilation.background import compile_ahead

        compile_ahead(calls)

"""The compilation of a verification's kernels in the background, while the job's own model compiles and runs."""

from synthesis.problem import Problem
from synthesis.problem.fidelity import finer_problem


def precompile_verification(problem: Problem) -> None:
    """Start compiling the kernels of the problem's simulation and of its higher-fidelity model."""
    machine = problem.study.machine
    if machine is None:
        return
    calls = [*machine.dynamics.kernels(problem.model)] if machine.dynamics else []
    if isinstance(fine := finer_problem(problem), Problem):
        calls += machine.model(fine.model).kernels()
    if calls:
        from objectives.numerics.compilation.background import compile_ahead

        compile_ahead(calls)

"""The engine, which checks and optimises the designs of machines. `__all__` is its public API; see docs/python.md.

Each name is imported on first use, so that a check does not wait for the libraries of a search.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from synthesis.errors import InputError
    from synthesis.jobs.check import check
    from synthesis.jobs.evaluate import evaluate
    from synthesis.jobs.fit import fit
    from synthesis.jobs.optimize import optimize
    from synthesis.jobs.simulate import simulate
    from synthesis.jobs.sweep import sweep
    from synthesis.jobs.tune import tune
    from synthesis.loading import load
    from synthesis.machines import load_machine
    from synthesis.results.result import Interrupted
    from synthesis.store.reading import load_result
    from synthesis.store.writing import save_result

__all__ = [
    "InputError",
    "Interrupted",
    "check",
    "evaluate",
    "fit",
    "load",
    "load_machine",
    "load_result",
    "optimize",
    "save_result",
    "simulate",
    "sweep",
    "tune",
]

_HOMES = {
    "InputError": "errors",
    "Interrupted": "results.result",
    "load": "loading",
    "load_machine": "machines",
    "load_result": "store.reading",
    "save_result": "store.writing",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'synthesis' has no attribute {name!r}")
    return getattr(importlib.import_module(f"synthesis.{_HOMES.get(name, f'jobs.{name}')}"), name)


def __dir__() -> list[str]:
    return __all__

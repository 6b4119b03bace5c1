"""Kernels that other processes compile."""

import importlib
import os
import sys
from functools import partial

import numba
import pytest

import synthesis
from objectives.numerics.compilation import background
from synthesis.machines import example, find_machine

KERNELS = """
from objectives.numerics.compilation.kernels import jitable, kernel

@jitable
def half(x):
    if x < 0:
        print("below zero:", x)
    return x / 2

@jitable
def quarter(x):
    return half(half(x))

@kernel
def three_quarters(x):
    return half(x) + quarter(x)
"""


@pytest.fixture
def kernel(write, tmp_path, monkeypatch):
    write(KERNELS, "fractions_of.py")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(background, "threads", lambda: 2)
    yield importlib.import_module("fractions_of").three_quarters
    del sys.modules["fractions_of"]


def test_the_first_call_waits_for_the_other_process_and_compiles_nothing(kernel):
    background.compile_ahead([partial(kernel, 0.0)])
    assert kernel(8.0) == 6 and kernel.stats.cache_hits and not kernel.stats.cache_misses


@pytest.mark.parametrize("cached", [False, True])
def test_an_inner_function_can_print(kernel, capsys, cached):
    background.compile_ahead([partial(kernel, 0.0)] * cached)
    assert kernel(-8.0) == -6 and "below zero: -4.0" in capsys.readouterr().out


def test_a_process_that_dies_costs_only_a_compilation(kernel):
    background.compile_ahead([partial(kernel, 0.0)])
    [process] = kernel._cache.writers.values()
    process.kill()
    assert kernel(8.0) == 6 and kernel.stats.cache_misses


@pytest.mark.parametrize("obstacle", ["one core", "no cache"])
def test_no_process_is_started_in_vain(kernel, monkeypatch, obstacle):
    if obstacle == "one core":
        monkeypatch.setattr(background, "threads", lambda: 1)
    else:
        monkeypatch.setattr(numba.config, "CACHE_DIR", os.path.join(os.devnull, "cache"))  # noqa: PTH118
    background.compile_ahead([partial(kernel, 0.0)])
    assert not kernel._cache.writers and kernel(8.0) == 6


@pytest.mark.parametrize("name", ["vibrating-table", "crank-press"])
def test_what_is_compiled_ahead_is_what_the_proof_calls(load, write, name):
    text, tables = example(name)
    for file, content in tables.items():
        write(content, file)
    study, machine = load(text), find_machine(name).machine
    synthesis.optimize(study, evaluations=300)
    finer = machine.model(study.model).finer
    for call in (*machine.dynamics.kernels(study.model), *(machine.model(finer).kernels() if finer else ())):
        assert call.func.signatures == [tuple(map(numba.typeof, call.args))]

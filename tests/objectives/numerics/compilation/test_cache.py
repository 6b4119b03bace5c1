"""A kernel is compiled again when, and only when, something that it reaches has changed."""

import importlib
import json
import math
import subprocess
import sys

import numba
import numpy as np
import pytest

from objectives.numerics.compilation import fingerprint

LIBRARY = """
import enum, logging, typing
import numba, numpy as np
from numba.extending import overload, register_jitable
from objectives.numerics.compilation.kernels import inlined, jitable
import shop

log = logging.getLogger("shop")
FACTOR = {factor}
TABLE = np.array([{factor}])
{definition}
"""
SCALED = "def scaled(x):\n    return {factor} * x"
DEFINITIONS = {
    **{mark: f"@{mark}\n{SCALED}" for mark in ("jitable", "inlined", "numba.njit", "register_jitable")},
    "vectorize": f"@numba.vectorize\n{SCALED}",
    "overload": "def scaled(x): ...\n@overload(scaled)\ndef _(x):\n    return lambda x: {factor} * x",
    "constant": "@numba.njit\ndef scaled(x):\n    return FACTOR * x",
    "array": "@register_jitable\ndef scaled(x):\n    return TABLE[0] * x",
    "default": "@numba.njit\ndef scaled(x, k={factor}):\n    return k * x",
    "closure": "def times(k):\n    return numba.njit(lambda x: k * x)\nscaled = times({factor})",
    "enum": "class K(enum.Enum):\n    k = {factor}\n@numba.njit\ndef scaled(x):\n    return K.k.value * x",
    "callee": "@register_jitable\ndef k():\n    return {factor}\n@numba.njit\ndef scaled(x):\n    return k() * x",
}
CALLS = {
    "module": ("from shop import gears", "gears.scaled(x)"),
    "package": ("import shop.gears", "shop.gears.scaled(x)"),
    "from": ("from shop.gears import scaled", "scaled(x)"),
    "constant of a module": ("import shop.gears as gears", "gears.FACTOR * x"),
    "constant of a package": ("import shop.gears", "shop.gears.TABLE[0] * x"),
    "imported constant": ("from shop.gears import FACTOR", "FACTOR * x"),
}
KERNEL = "from objectives.numerics.compilation.kernels import kernel\n{}\n@kernel\ndef solve(x):\n    return {}\n"


def forget():
    for name in ("shop", "shop.gears", "own_machine"):
        sys.modules.pop(name, None)


@pytest.fixture
def imported(write, tmp_path, monkeypatch):
    """Writes the files, and imports the kernel afresh as a new process would."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def imported(definition, call, factor):
        forget()
        write("", "shop/__init__.py")
        write(LIBRARY.format(factor=factor, definition=definition.format(factor=factor)), "shop/gears.py")
        write(KERNEL.format(*call), "own_machine.py")
        importlib.invalidate_caches()
        return importlib.import_module("own_machine").solve

    yield imported
    forget()


@pytest.mark.parametrize(
    ("definition", "call"),
    [*((name, "package") for name in DEFINITIONS), *(("numba.njit", name) for name in CALLS if name != "package")],
)
def test_a_change_in_another_package_compiles_again_and_no_change_does_not(imported, definition, call):
    for factor, cached in ((2.0, False), (2.0, True), (3.0, False)):
        solve = imported(DEFINITIONS[definition], CALLS[call], factor)
        assert solve(5.0) == 5 * factor and bool(solve.stats.cache_hits) == cached


def test_a_change_that_the_kernel_does_not_reach_keeps_the_cache(imported):
    for factor, cached in ((2.0, False), (3.0, True)):
        solve = imported("@jitable\ndef scaled(x):\n    return 7 * x", CALLS["package"], factor)
        assert solve(5.0) == 35 and bool(solve.stats.cache_hits) == cached


@pytest.mark.parametrize("mark", ["numba.njit", "register_jitable"])
def test_the_options_of_a_callee_count(imported, mark):
    definitions = (f"@{mark}(fastmath={fast})\n{SCALED}" for fast in (False, True))
    assert len({imported(own, CALLS["from"], 2.0)._cache._fingerprint for own in definitions}) == 2


def test_another_process_has_the_same_key(imported):
    solve = imported(DEFINITIONS["overload"], ("import shop.gears, math", "shop.gears.scaled(math.log(x))"), 2.0)
    program = f"import sys; sys.path[:] = {sys.path}; import own_machine; print(own_machine.solve._cache._fingerprint)"
    other = subprocess.run([sys.executable, "-B", "-c", program], capture_output=True, text=True, check=True)
    assert other.stdout.strip() == solve._cache._fingerprint


def test_numpy_numba_and_the_standard_library_are_not_entered():
    assert not list(fingerprint._value_text((np, np.linalg, numba, math, json), set(), ("pi", "njit", "dumps", "norm")))
    assert len(list(fingerprint._value_text((json.dumps, np.full, numba.njit), set()))) == 3


def test_a_module_of_ones_own_may_have_a_standard_name(tmp_path):
    assert not fingerprint._is_library({"__name__": "wave", "__file__": str(tmp_path / "wave.py")})

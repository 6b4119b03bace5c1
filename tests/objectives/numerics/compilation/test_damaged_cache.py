"""A cache file that is damaged, or can't be written, is compiled around."""

from pathlib import Path

import numba
import pytest

from objectives.numerics.compilation.cache import KernelCache


@pytest.mark.parametrize("damage", ["empty", "truncated", "flipped", "unwritable"])
def test_a_damaged_compile_cache_costs_only_a_compilation(monkeypatch, tmp_path, damage):
    def doubled():
        kernel = numba.njit(lambda x: 2 * x)
        kernel._cache = KernelCache(kernel.py_func, {})
        return kernel(21), sum(kernel.stats.cache_hits.values())

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    assert [doubled(), doubled()] == [(42, 0), (42, 1)]
    [file] = Path("cache").iterdir()
    whole = file.read_bytes()
    if damage == "unwritable":
        monkeypatch.setattr(numba.config, "CACHE_DIR", str(file / "below a file"))
    else:
        file.write_bytes({"empty": b"", "truncated": whole[:200], "flipped": whole[:99] + whole[:98:-1]}[damage])
    assert [doubled(), doubled()] == [(42, 0), (42, int(damage != "unwritable"))]

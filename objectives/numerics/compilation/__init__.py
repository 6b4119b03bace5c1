"""Compilation of the hot solvers with Numba. A kernel is a compiled function that Python calls.

Models use only `kernels.py`. `linking.py`, `cache.py` and `fingerprint.py` save compile time through Numba's internals,
and are done without where those have changed.
"""

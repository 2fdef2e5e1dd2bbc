"""Sparse recovery with the benchmark's solvers, from Python or the command line."""

from l12bench.location import expose_shared_code

expose_shared_code()

from benchmark_utils.checks import InputError  # noqa: E402
from l12bench.recovery import ConvergenceWarning, Recovery, recover  # noqa: E402

__all__ = ["ConvergenceWarning", "InputError", "Recovery", "recover"]

"""The first release's path to `l12bench solve`."""

from l12bench.cli.solve import solve, write_signal

__all__ = ["solve", "write_signal"]

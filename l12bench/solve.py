"""The first release's path to `l12bench solve`."""

from l12bench.cli.outputs import write_signal
from l12bench.cli.solve import solve

__all__ = ["solve", "write_signal"]

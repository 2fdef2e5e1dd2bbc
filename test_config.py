"""Settings of `benchopt test`, which reads them from a file of this name."""

from typing import Any

import numpy as np
import pytest

from l12bench.algorithms.peers.optional import MissingPackage
from l12bench.common.checks import InputError


def check_test_solver_run(solver: Any) -> None:
    """Leave out a rival whose optional package is missing. benchopt fails one that skips."""
    if not (solver.is_installed() and hasattr(solver, "algorithm")):
        return
    try:
        solver.get_instance().check(np.eye(2))
    except MissingPackage as error:
        pytest.skip(str(error))
    except InputError:
        return  # it wants another kind of A

import os
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
from scipy import sparse

from benchmark_utils.dataset_base import CheckedDataset
from benchmark_utils.fingerprint import file_digest
from l12bench.common.checks import InputError, require_choice, require_flag, require_number
from l12bench.inputs.arrays import as_vectors
from l12bench.inputs.bases import in_basis
from l12bench.inputs.data import check_data
from l12bench.inputs.told import checked_weights
from l12bench.io.problem import FileProblem, read_problem
from l12bench.io.told import PER_ROW
from l12bench.problems.centring import Means, has_constant_column, has_offset, is_off_centre

PATH_PARAMETERS = ("path", "b_path", "x_path")
NAME_PARAMETERS = ("A", "b", "x_true", "basis", "drop", "groups", *PER_ROW)
_MOST_CENTRED = 2**24  # entries of a sparse A that is made dense unasked: 128 MiB
_NAMES_OR_PATHS = ("basis", "groups", *PER_ROW)


def _meant(value: object) -> Path:
    """The file that was typed. benchopt turns = into :, and garbles quotes, which %27 avoids."""
    typed = os.path.expanduser(str(value))
    spellings = (typed, typed.replace(":", "="), unquote(typed), unquote(typed.replace(":", "=")))
    return Path(next(filter(os.path.exists, spellings), typed))


class Dataset(CheckedDataset):
    """Your own problem, from NumPy, MATLAB, R, HDF5, MatrixMarket or LIBSVM files, or tables.

    b and the truth may have their own files, `b_path` and `x_path`. `A`, `b`, `x_true` and
    `basis` name variables, where customary names do not settle it, and `drop` columns to leave
    out. `drop_missing` leaves out the rows that lack a value. `holdout` is the share of rows
    that no solver sees, drawn anew for each repetition: the error on them ranks the solvers.
    `joint` says that the columns of b share one support. `intercept` says whether b has an offset,
    which is then removed for all solvers, by centring A and b. By default that is done if the
    truth shows an offset or, with a holdout and no truth, if A or b is off centre.

    Solvers are told what the other parameters give. `weights` or `errors`, and `low` with `high`,
    name a variable, a column or a file with an entry for each row, and `groups` one with a label
    for each column. `bounds`, `real` and `noise` are as for `l12bench.recover`.
    """

    name = "Files"
    requirements = ["h5py", "openpyxl", "pyarrow", "PyWavelets", "scikit-learn"]
    parameters = {
        "path": [None],
        "b_path": [None],
        "x_path": [None],
        "A": [None],
        "b": [None],
        "x_true": [None],
        "basis": [None],
        "drop": [None],
        "drop_missing": [False],
        "holdout": [0],
        "joint": [False],
        "weights": [None],
        "errors": [None],
        "low": [None],
        "high": [None],
        "groups": [None],
        "bounds": [None],
        "real": [False],
        "noise": [None],
        "intercept": [None],
    }

    def _paths(self) -> dict[str, Path]:
        given = {key: self._parameters[key] for key in (*PATH_PARAMETERS, *_NAMES_OR_PATHS)}
        paths = {key: _meant(value) for key, value in given.items() if value is not None}
        return {
            key: path for key, path in paths.items() if key in PATH_PARAMETERS or path.is_file()
        }

    def shown_parameters(self) -> dict[str, Any]:
        shown, paths = super().shown_parameters(), self._paths()
        if paths:  # the digest renews the cache; the folders stay out of published names
            from l12bench.io.hdf5 import linked_files  # which a bare run need not import

            shown |= {key: path.name for key, path in paths.items()}
            linked = [other for path in paths.values() for other in linked_files(path)]
            shown["digest"] = file_digest(*paths.values(), *linked)
        return shown

    def make_data(self) -> dict[str, Any]:
        if self.path is None:
            # No reason is printed for a bare run, which selects every dataset.
            raise InputError("path is missing" if self.shown_parameters() else "")
        require_number("holdout", self.holdout, high=1, low_allowed=True)
        require_flag("joint", self.joint)
        require_choice("intercept", self.intercept, (None, True, False))
        if isinstance(self.bounds, int | float):
            raise InputError(
                "benchopt reads (low, high) as two settings: write bounds=[(low,high)]"
            )
        paths = self._paths()
        for path in paths.values():
            if not path.exists() and set(str(path)) & set("'\":"):
                raise InputError(
                    f"{path} does not exist. benchopt garbles quotes and = in a parameter: "
                    "write %27 for ', %22 for \" and %3D for ="
                )
        given: dict[str, Any] = {key: self._parameters[key] for key in NAME_PARAMETERS} | paths
        per_row = {key: given.pop(key) for key in PER_ROW}
        problem = read_problem(**given, drop_missing=self.drop_missing, per_row=per_row)
        notes = list(problem.notes)
        if problem.x_true is None and not self.holdout:
            notes.append(
                "There is no truth. Add holdout=0.2 to rank by how well unseen rows are fitted."
            )
        for note in notes:
            print(f"{self}: {note}")

        data: dict[str, Any] = {"x_true": problem.x_true} | ({"joint": True} if self.joint else {})
        told = problem.told() | {"bounds": self.bounds, "real": self.real, "noise": self.noise}
        told = {
            key: value for key, value in told.items() if value is not None and value is not False
        }
        if "intervals" in told and (self.holdout or self.intercept):
            which = "holdout" if self.holdout else "intercept"
            raise InputError(f"{which} cannot be combined with low and high: it needs b's values")
        parts = [(problem.A, problem.b)]  # the rows to solve on, then any that are held out
        if self.holdout:
            A = sparse.csr_array(problem.A) if sparse.issparse(problem.A) else problem.A
            b, (rows, held) = as_vectors("b", problem.b), self._split_rows(A.shape[0])
            parts = [(A[rows], b[rows]), (A[held], b[held])]
            if "weights" in told:  # the held-out error is weighted too
                weights = checked_weights("weights", told["weights"], b.shape[:1])
                told["weights"], data["holdout_weights"] = weights[rows], weights[held]
        if (means := self._means(*parts[0], problem, told)) is not None:
            print(f"{self}: A and b are centred, to remove any offset. intercept=False keeps them.")
            parts = [means.removed(A, as_vectors("b", b)) for A, b in parts]
        (A, b), *held_out = ((in_basis(A, problem.basis)[0], b) for A, b in parts)
        data |= {"holdout": held_out[0]} if held_out else {}
        return data | {"A": A, "b": b} | ({"told": told} if told else {})

    def _means(self, A: Any, b: Any, problem: FileProblem, told: dict[str, Any]) -> Means | None:
        """What to subtract, if anything. A few solvers would otherwise lead by an intercept."""
        is_scored = self.holdout or problem.x_true is not None  # F_tar gives an intercept no credit
        if not (
            is_scored and "intervals" not in told if self.intercept is None else self.intercept
        ):
            return None
        data = check_data(in_basis(A, problem.basis)[0], b, problem.x_true, told=told)
        weights = data.told.weights
        if self.intercept is None:
            if data.x_true is None:
                if has_constant_column(A) or not is_off_centre(A, data.b, weights):
                    return None
            elif not has_offset(data.b, data.A @ data.x_true, weights):
                return None
            if sparse.issparse(A) and A.shape[0] * A.shape[1] > _MOST_CENTRED:
                print(
                    f"{self}: A is too large to centre unasked, so solvers that fit an intercept "
                    "may lead for that reason. intercept=True makes it dense, and centres it."
                )
                return None
        return Means.of(A, as_vectors("b", b), weights)

    def _split_rows(self, m: int) -> list[Any]:
        """The rows to solve on, and those held out."""
        if not 0 < (count := round(self.holdout * m)) < m:
            raise InputError(f"holdout={self.holdout} of {m} rows leaves one part with none")
        order = self.random_generator(m).permutation(m)
        return [np.sort(order[count:]), np.sort(order[:count])]

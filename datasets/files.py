from pathlib import Path
from typing import Any

from benchmark_utils.dataset_base import CheckedDataset
from benchmark_utils.fingerprint import file_digest
from l12bench.checks import InputError
from l12bench.io.problem import load_problem

PATH_PARAMETERS = ("path", "b_path", "x_path")


class Dataset(CheckedDataset):
    """Your own problem, from .npz, .npy, .mat, MatrixMarket or CSV files.

    b and the truth may have their own files, `b_path` and `x_path`. `A`, `b` and `x_true`
    name variables, where customary names do not settle it.
    """

    name = "Files"
    requirements = ["h5py"]
    parameters = {
        "path": [None],
        "b_path": [None],
        "x_path": [None],
        "A": [None],
        "b": [None],
        "x_true": [None],
    }

    def shown_parameters(self) -> dict[str, Any]:
        shown = super().shown_parameters()
        paths = {key: Path(str(shown[key])).expanduser() for key in PATH_PARAMETERS if key in shown}
        if paths:  # the digest renews the cache; the folders stay out of published names
            shown |= {key: path.name for key, path in paths.items()}
            shown["digest"] = file_digest(*paths.values())
        return shown

    def make_data(self) -> dict[str, Any]:
        if self.path is None:
            # No reason is printed for a bare run, which selects every dataset.
            raise InputError("path is missing" if self.shown_parameters() else "")
        A, b, x_true, note = load_problem(**self._parameters)
        if note:
            print(f"{self}: {note}")
        return {"A": A, "b": b, "x_true": x_true}

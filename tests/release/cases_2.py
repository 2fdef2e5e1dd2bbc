"""What commit 2aec520 was asked when it wrote the files in stored_2/."""

import inspect
import warnings
from pathlib import Path

import numpy as np
from cases import ROOT, problem
from scipy.sparse.linalg import aslinearoperator

import l12bench
from l12bench.location import import_file

STORED = Path(__file__).parent / "stored_2"
SOLVERS = [
    "HTP",
    "Subspace-Pursuit",
    "SPGL1",
    "LassoCV",
    "AMP",
    "VAMP",
    "EP",
    "SBL",
    "HTP[sparsity=5]",
    "PLDCA[gamma=0.8]",
    "Reweighted-L1[accelerate=False]",
]
IMAGE_SOLVERS = ["TV", "Turbo-CS"]
NEW_DATASETS = [
    "antenna_array",
    "correlated_columns",
    "cosines_and_spikes",
    "deconvolution",
    "ecg",
    "expander",
    "ill_conditioned",
    "jittered_tones",
    "matrix_free_dct",
    "polynomial_library",
    "pooled_tests",
    "single_pixel",
    "steps",
    "tall_regression",
    "unequal_columns",
    "wavelet_columns",
]
SPOILED = {"m": 20, "n": 50, "s": 3, "sigma": 0, "snr": 20, "offset": 0.5, "outliers": 0.1}
DRAWS = {
    **{file: (file, {"sigma": 0.01}) for file in NEW_DATASETS},
    "spoiled": ("gaussian", SPOILED),
    **{
        f"image-{sensing}": ("wavelet_image", {"size": 9, "sensing": sensing, "lines": 3})
        for sensing in ("mask", "radial", "blur")
    },
}
RUN = [
    *("-o", "L1-L2[max_iter=12]", "-r", "2", "--seed", "3"),
    *("-d", "Gaussian[m=20,n=40,s=2,sigma=0.001]", "-d", "Wavelet-Image[size=8]"),
    *("-s", "Auto", "-s", "FISTA", "-s", "ITP-C[gamma=0.5]"),
]


def draw(name):
    """b, the truth and a product with A's adjoint, end to end, each with a peak of 1."""
    file, parameters = DRAWS[name]
    plugin = import_file(f"released_{file}", ROOT / "datasets" / f"{file}.py").Dataset
    defaults = {key: grid[0] for key, grid in plugin.parameters.items()}
    instance = plugin.get_instance(**defaults | parameters)
    instance.get_seed = lambda **_: 11
    data = instance.get_data()
    parts = data["b"], data["x_true"], aslinearoperator(data["A"]).H @ data["b"]
    peaks = [np.abs(part).max() for part in parts]
    scaled = [np.ravel(part) / peak for part, peak in zip(parts, peaks, strict=True)]
    return np.concatenate([*scaled, np.log(peaks)])


def answer(solver):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", l12bench.ConvergenceWarning)
        if solver in SOLVERS:
            A, b, _ = problem()
            return l12bench.recover(A, b, solver=solver, reg=0.01, max_iter=3000, tol=1e-8).x
        picture = np.outer(np.linspace(0.2, 0.5, 16), np.ones(16))
        picture[4:11, 6:13] = 0.9
        rng = np.random.default_rng(7)
        A = rng.standard_normal((128, 256)) / np.sqrt(128)
        b = A @ picture.ravel() + 0.002 * rng.standard_normal(128)
        return l12bench.recover_image(A, b, picture.shape, solver=solver)


def signature(function):
    """Each parameter's kind and default, by its name."""
    return {
        p.name: [p.kind.name, "required" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    }

"""What commit 1c7a75c was asked when it wrote the files in stored/."""

from pathlib import Path

import numpy as np
from scipy.sparse.linalg import aslinearoperator

from l12bench.location import import_file

ROOT = Path(__file__).parents[2]
STORED, PLUGINS = Path(__file__).parent / "stored", Path(__file__).parent / "plugins"
SOLVERS = [
    "ITP-C",
    "ITP-C-no-check",
    "ITAC",
    "FISTA",
    "PGD",
    "PLDCA",
    "Reweighted-L1",
    "ITP-Adaptive",
    "IRLS",
    "ADMM",
    "celer",
    "skglm",
    "skglm-MCP",
    "OMP",
    "ITP-Adaptive[debias=True]",
    "PLDCA[extrapolate=False]",
    "ITP-C[gamma=0.7,step=0.5]",
]
SMALL = {"m": 20, "n": 50, "s": 3, "sigma": 0.01}
DRAWS = {
    "gaussian": ("gaussian", SMALL),
    "pdct": ("pdct", SMALL | {"law": "decades"}),
    "coherent": ("coherent_dct", SMALL | {"F": 3, "law": "uniform"}),
    **{
        f"image-{sensing}": ("wavelet_image", {"size": 9, "sensing": sensing})
        for sensing in ("gaussian", "dct", "fourier")
    },
}
RUN = [
    *("-o", "L1-L2[max_iter=12]", "-r", "2", "--seed", "3"),
    *("-d", "Gaussian[m=20,n=40,s=2,sigma=0.001]", "-d", "Wavelet-Image[size=8]"),
    *("-s", "FISTA", "-s", "ITP-C[gamma=0.5]", "-s", "ITP-Adaptive"),
]


def problem():
    rng = np.random.default_rng(7)
    A, x = rng.standard_normal((30, 60)) / np.sqrt(30), np.zeros(60)
    x[[3, 20, 41]] = 1.5, -2.0, 1.0
    return A, A @ x + 0.002 * rng.standard_normal(30), x


def draw(name):
    """b, the truth and a product with A's adjoint, end to end."""
    file, parameters = DRAWS[name]
    plugin = import_file(f"released_{file}", ROOT / "datasets" / f"{file}.py").Dataset
    instance = plugin.get_instance(**parameters)
    instance.get_seed = lambda **_: 11
    data = instance.get_data()
    return np.r_[data["b"], data["x_true"], aslinearoperator(data["A"]).rmatvec(data["b"])]

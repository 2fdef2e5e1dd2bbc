"""What the server of forked.py imports, once for all its forks."""

import gc
import os
import sys
from contextlib import suppress
from importlib import import_module

_LIBRARIES = """
click yaml joblib jinja2 mako.template tqdm openpyxl PIL.Image pywt tifffile
pandas pyarrow.parquet pyarrow.dataset matplotlib.pyplot plotly.offline
scipy.io scipy.signal scipy.stats scipy.sparse.linalg skimage.metrics skimage.transform
sklearn.linear_model skglm rdata
"""

PATH = [entry for entry in sys.path if entry not in ("", os.path.dirname(__file__))]

gc.disable()
for _library in _LIBRARIES.split():
    with suppress(ImportError):  # an optional one
        import_module(_library)
import_module("numba.core.registry").cpu_target.target_context.refresh()
gc.freeze()  # a collection would make each fork copy every page
gc.enable()

"""What adapts the `l12bench` library to benchopt."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

# benchopt loads this file by its path, again in each worker, and leaves sys.path alone.
# A clone must run on its own library, whether or not another is installed.
_FOLDER = Path(__file__).resolve().parents[1]
if (_FOLDER / "l12bench" / "__init__.py").is_file() and str(_FOLDER) not in sys.path:
    sys.path.insert(0, str(_FOLDER))
if find_spec("l12bench") is None:  # as in an unpacked `benchopt archive`, on another machine
    raise ImportError("this benchmark needs its library: run `pip install .` in l12bench's clone")

from l12bench.common.moved import forward_moved_modules  # noqa: E402
from l12bench.common.spinning import shorten_spinning  # noqa: E402

forward_moved_modules()
shorten_spinning(os.environ)  # before SciPy loads its copy

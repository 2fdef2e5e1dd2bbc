"""What adapts the `l12bench` library to benchopt."""

import sys
from pathlib import Path

# benchopt loads this file by its path, again in each worker, and leaves sys.path alone.
# A clone must run on its own library, whether or not another is installed.
_FOLDER = Path(__file__).resolve().parents[1]
if (_FOLDER / "l12bench" / "__init__.py").is_file() and str(_FOLDER) not in sys.path:
    sys.path.insert(0, str(_FOLDER))

from l12bench.common.moved import forward_moved_modules  # noqa: E402

forward_moved_modules()

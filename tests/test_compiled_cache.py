"""A damaged file in numba's cache is compiled again."""

import sys

from helpers import ROOT, command

MODULE = f"""
import sys
sys.path.insert(0, {str(ROOT)!r})
import numba
from l12bench.common.compiled import has_saved_code, kernel

@kernel(numba.float64)
def triple(x):
    return 3 * x

assert has_saved_code() != bool(triple.stats.cache_hits)
print("=", triple(2.0), sum(triple.stats.cache_hits.values()))
"""


def test_damage_costs_one_compilation(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "triple.py").write_text(MODULE)

    def value_and_hits():
        return command(sys.executable, "triple.py", cwd=tmp_path).rpartition("= ")[2].split()

    assert value_and_hits() == ["6.0", "0"]
    for pattern in ("*.nbc", "*.nbi"):  # the machine code, and the index
        (path,) = (tmp_path / "cache").rglob(pattern)
        content = path.read_bytes()
        third = len(content) // 3
        path.write_bytes(content[:third] + bytes(third) + content[2 * third :])
        assert value_and_hits() == ["6.0", "0"]
    assert value_and_hits() == ["6.0", "1"]

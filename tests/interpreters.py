"""The languages to test. A missing interpreter is a skip, unless CI requires it."""

import os
from pathlib import Path

import pytest

from l12bench import InputError
from l12bench.running.functions.programs import program_for

REQUIRED = "L12BENCH_REQUIRE_INTERPRETERS"


def needs(suffix):
    reason = ""
    if suffix != ".py" and not os.environ.get(REQUIRED):
        try:
            program_for(Path(f"this test of {suffix}{suffix}"))
        except InputError as error:
            reason = str(error).replace(suffix * 2, f"{suffix} files")
    return pytest.mark.skipif(bool(reason), reason=reason)


def languages(*suffixes):
    cases = [pytest.param(s, marks=needs(s), id=s[1:]) for s in suffixes or (".py", ".m", ".R")]
    return pytest.mark.parametrize("suffix", cases)


def write_function(folder, suffix, body, more="", name="mine"):
    """A function whose body starts on line 2, and sets x. `body` may differ by language."""
    body, more = (part[suffix] if isinstance(part, dict) else part for part in (body, more))
    indented = body.replace("\n", "\n    ")
    text = {
        ".py": f"def {name}(A, b, lmbd{more}):\n    {indented}\n    return x\n",
        ".m": f"function x = {name}(A, b, lambda{more})\n{body}\nend\n",
        ".R": f"{name} <- function(A, b, lambda{more}) {{\n{body}\nx\n}}\n",
    }
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}{suffix}").write_text(text[suffix], "utf-8")
    return folder / f"{name}{suffix}"

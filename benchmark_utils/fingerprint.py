"""Digests that put shared code and data files into benchopt's cache key."""

import hashlib
from contextlib import suppress
from functools import lru_cache
from importlib import metadata
from pathlib import Path

import l12bench

_SHARED_CODE = (Path(__file__).parent, Path(l12bench.__file__).parent)
# No run imports these: restyling a plot must not discard a sweep. A wheel's copy of the
# benchmark folder is not the one that runs.
OUTSIDE_RUNS = ("scoring", "report", "suite", "experiments", "cli", "dashboard.py", "benchmark")
# The part of scoring that a run does itself. The Makefile's SOURCES names the same files.
_SCORED_IN_RUNS = ("scoring/__init__.py", "scoring/metrics.py", "scoring/targets.py")
_LIBRARIES = (
    "benchopt",
    "numba",
    "numpy",
    "scipy",
    "PyWavelets",
    "scikit-image",
    "scikit-learn",
    "celer",
    "skglm",
    "spgl1",
    "abess",
    "fastsparsegams",
)


def file_digest(*paths: Path) -> str:
    """A short digest of the files' contents. A file that cannot be read counts as empty."""
    digest = hashlib.sha256()
    for path in paths:
        try:
            status = path.stat()
            digest.update(_content_digest(path.resolve(), status.st_size, status.st_ctime_ns))
        except (OSError, ValueError):
            continue
    return digest.hexdigest()[:10]


@lru_cache(maxsize=256)
def _content_digest(path: Path, size: int, changed_at: int) -> bytes:
    """`size` and `changed_at` are only there to key the memo."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").digest()


def shared_sources() -> list[Path]:
    """The files of shared code that can change a run."""
    return [
        path
        for package in _SHARED_CODE
        for path in sorted(package.rglob("*.py"))
        if path.relative_to(package).parts[0] not in OUTSIDE_RUNS
        or path.relative_to(package).as_posix() in _SCORED_IN_RUNS
    ]


def _sources_digest() -> str:
    """As `file_digest`, whose care for large files would take longer than reading these."""
    digest = hashlib.sha256()
    for path in shared_sources():
        with suppress(OSError):
            digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:10]


def environment() -> str:
    """The shared code's digest and the libraries' versions, on one line."""
    parts = [f"shared code {_sources_digest()}"]
    for library in _LIBRARIES:
        try:
            parts.append(f"{library} {metadata.version(library)}")
        except metadata.PackageNotFoundError:
            continue
    return f"Versions: {', '.join(parts)}"

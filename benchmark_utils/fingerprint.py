"""Digests that put shared code and data files into benchopt's cache key."""

import hashlib
from functools import lru_cache
from importlib import metadata
from pathlib import Path

_SHARED_CODE = Path(__file__).parent
# Only plots and reports import this package: an edit there must not discard a sweep.
_PRESENTATION = "reporting"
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


def environment() -> str:
    """The shared code's digest and the libraries' versions, on one line."""
    sources = [
        path
        for path in sorted(_SHARED_CODE.rglob("*.py"))
        if path.relative_to(_SHARED_CODE).parts[0] != _PRESENTATION
    ]
    parts = [f"shared code {file_digest(*sources)}"]
    for library in _LIBRARIES:
        try:
            parts.append(f"{library} {metadata.version(library)}")
        except metadata.PackageNotFoundError:
            continue
    return f"Versions: {', '.join(parts)}"

"""Files that may be compressed, whatever their names."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import IO

from l12bench.common.checks import require_dense_fits

COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
_MODULES = {b"\x1f\x8b": "gzip", b"BZh91AY": "bz2", b"\xfd7zXZ\x00": "lzma"}
_CHUNK = 2**20


def open_unpacked(path: Path) -> IO[bytes]:
    """The file's bytes, after any gzip, bzip2 or xz."""
    with path.open("rb") as stream:
        start = stream.read(8)
    if start.startswith(b"BZh"):  # the next character is the level
        start = b"BZh9" + start[4:]
    module = next((name for mark, name in _MODULES.items() if start.startswith(mark)), None)
    return import_module(module).open(path, "rb") if module else path.open("rb")


def unpacked_chunks(path: Path) -> Iterator[bytes]:
    with open_unpacked(path) as stream:
        while chunk := stream.read(_CHUNK):
            yield chunk


def read_unpacked(path: Path) -> bytes:
    """All the bytes. They are counted first, as a small archive can unpack to any size."""
    size = 0
    for chunk in unpacked_chunks(path):
        size += len(chunk)
        require_dense_fits((size,), itemsize=1, way_out="That is its text: save it as .npz")
    return b"".join(unpacked_chunks(path))

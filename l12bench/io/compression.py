"""Files that may be compressed, whatever their names."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import IO

from l12bench.common.checks import require_dense_fits
from l12bench.io.limits import UNPACKED_TEXT, require_unpacked_fits, with_short_lines

COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
_MODULES = {b"\x1f\x8b": "gzip", b"BZh91AY": "bz2", b"\xfd7zXZ\x00": "lzma"}
# A bad cell has this much text around it read slowly, which takes some milliseconds.
CHUNK = 2**17


def _packer(path: Path) -> str | None:
    with path.open("rb") as stream:
        start = stream.read(8)
    if start.startswith(b"BZh"):  # the next character is the level
        start = b"BZh9" + start[4:]
    return next((name for mark, name in _MODULES.items() if start.startswith(mark)), None)


def open_unpacked(path: Path) -> IO[bytes]:
    """The file's bytes, after any gzip, bzip2 or xz."""
    module = _packer(path)
    return import_module(module).open(path, "rb") if module else path.open("rb")


def unpacked_chunks(path: Path, is_text: bool = True) -> Iterator[bytes]:
    """The bytes in pieces. It raises once they pass the limit on their size, or on a line's."""
    return with_short_lines(_chunks(path)) if is_text else _chunks(path)


def _chunks(path: Path) -> Iterator[bytes]:
    is_packed, packed, size = _packer(path), path.stat().st_size, 0
    with open_unpacked(path) as stream:
        while chunk := stream.read(CHUNK):
            size += len(chunk)
            if is_packed:
                require_unpacked_fits(size, packed, UNPACKED_TEXT)
            yield chunk


def read_unpacked(path: Path, is_text: bool = True) -> bytes:
    """All the bytes. They are counted first, as a small archive can unpack to any size."""
    way_out = "That is the whole file: save it as .npz"
    require_dense_fits((path.stat().st_size,), itemsize=1, way_out=way_out)
    size = sum(map(len, unpacked_chunks(path, is_text)))
    with open_unpacked(path) as stream:
        return stream.read(size)

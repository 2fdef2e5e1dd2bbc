"""Bytes with a length and a digest, for caches: a pickle with zeros in it often still loads."""

import hashlib
import os
from typing import BinaryIO

_LENGTH_BYTES, _DIGEST_BYTES = 8, 16


def _digest(content: bytes) -> bytes:
    return hashlib.blake2b(content, digest_size=_DIGEST_BYTES).digest()


def sealed(content: bytes) -> bytes:
    """The content, after its length and its digest."""
    return len(content).to_bytes(_LENGTH_BYTES) + _digest(content) + content


def read_sealed(stream: BinaryIO) -> bytes | None:
    """The next content. None at the end, or if it is damaged or cut short."""
    length, digest = int.from_bytes(stream.read(_LENGTH_BYTES)), stream.read(_DIGEST_BYTES)
    start = stream.tell()
    if length > stream.seek(0, os.SEEK_END) - start:
        return None
    stream.seek(start)
    content = stream.read(length)
    return content if _digest(content) == digest else None

"""File names that are safe on any system, whatever the names of solvers and problems."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence

from l12bench.report.site.panels import Section

Key = tuple[str, str, str]  # a page's kind, track and name
_LONGEST = 140  # characters; most file systems allow 255


def slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", text.lower().replace("×", "x"))[:_LONGEST].strip("-")


def key_of(section: Section) -> Key:
    is_named = section.kind in ("problem", "solver", "topic")
    return section.kind, section.track, section.title * is_named


def addresses(sections: Sequence[Section]) -> dict[Key, str]:
    """Each page's file. Names that would share one get a digest, which order does not change."""
    stems = {key: slug(" ".join(key).removeprefix("topic")) for key in map(key_of, sections)}
    uses, files = Counter(stems.values()), {}
    for key, stem in stems.items():
        digest = hashlib.sha256(ascii(key).encode()).hexdigest()[:10]
        files[key] = f"pages/{stem}{f'--{digest}' * (uses[stem] > 1)}.html"
    return files | {("home", "", ""): "index.html"}

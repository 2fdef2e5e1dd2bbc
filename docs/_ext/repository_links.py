"""Make the links that leave docs/ work on the site, as they do in the repository.

The README is the home page, and an example is its page in the gallery. Any other file is offered
as a download, and a folder's name stays as text. A path that does not exist is a warning.
"""

import os
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util import logging

ROOT = Path(__file__).resolve().parents[2]
_PAGES = {
    ROOT / "README.md": "index",
    ROOT / "examples": "gallery/index",
    **{path: f"gallery/{path.stem}" for path in ROOT.glob("examples/*.py")},
}
_CODE_OR_RELATIVE_LINK = re.compile(r"(```.*?```|`[^`]*`)|\]\((?!\w+:|#)", re.DOTALL)


def put_readme_first(app: Sphinx, page: str, source: list[str]) -> None:
    """In place of the first line of index.md, with its links rebased to docs/."""
    if page == "index":
        readme = (ROOT / "README.md").read_text("utf-8")
        rebased = _CODE_OR_RELATIVE_LINK.sub(lambda found: found[1] or "](../", readme)
        source[0] = rebased + source[0].partition("\n")[2]


def _is_link_to_a_path(node: nodes.Node) -> bool:
    """MyST resolves links to pages itself. It names a page outside docs/ by its whole path."""
    return (
        isinstance(node, addnodes.pending_xref | addnodes.download_reference)
        and node.get("reftype") == "myst"
        and (node.get("refdomain") != "doc" or os.path.isabs(node["reftarget"]))
    )


class RepositoryLinks(SphinxTransform):
    default_priority = 500  # before MyST turns a link to a heading into the same kind of node

    def apply(self, **_: Any) -> None:
        for link in list(self.document.findall(nodes.Element)):
            if _is_link_to_a_path(link):
                link.replace_self(self._replacement(link))

    def _replacement(self, link: nodes.Element) -> nodes.Element:
        target, _, anchor = link["reftarget"].partition("#")
        if link.get("refdomain") == "doc":
            target, anchor = f"{target}.md", link["reftargetid"]
        here = Path(self.env.doc2path(self.env.docname)).parent
        path = (here / target).resolve()
        common = {"refdoc": self.env.docname, "reftype": "myst", "refexplicit": True}
        new: nodes.Element = nodes.inline()
        if path in _PAGES:
            new = addnodes.pending_xref(
                refdomain="doc", reftarget=_PAGES[path], reftargetid=anchor or None, **common
            )
        elif not (path.exists() and path.is_relative_to(ROOT)):
            logging.getLogger(__name__).warning("broken link: %s", target, location=link)
        elif path.is_file():
            new = addnodes.download_reference(reftarget=os.path.relpath(path, here), **common)
        new.source, new.line = link.source, link.line
        new.extend(link.children)
        return new


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", put_readme_first)
    app.add_transform(RepositoryLinks)
    return {"parallel_read_safe": True}

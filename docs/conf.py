"""Sphinx's settings for the manual, which `make docs` builds."""

import sys
from pathlib import Path

import l12bench

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

project = "l12bench"
release = l12bench.__version__
copyright = "The l12bench developers"

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.viewcode",
    "sphinx_gallery.gen_gallery",
    "api_page",
    "repository_links",
]
myst_heading_anchors = 6  # as on GitHub
smartquotes_action = "D"  # dashes only: quotes in a docstring are Python's
default_role = "literal"

autodoc_typehints = "none"  # the docstrings give the types in words
toc_object_entries = False
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False

sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "FileNameSortKey",
    "reset_modules": ("matplotlib", "gallery_runs.refuse_doubtful_answers"),
    "thumbnail_size": (480, 336),
    "capture_repr": (),
    "download_all_examples": False,
    "notebook_extensions": set(),
    "write_computation_times": False,
    "min_reported_time": 3600,
}

html_theme = "furo"
html_title = f"l12bench {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
templates_path = ["_templates"]
html_sidebars = {
    "**": [
        "sidebar/brand.html",
        "sidebar/search.html",
        "sidebar/scroll-start.html",
        "sidebar/leaderboard.html",
        "sidebar/navigation.html",
        "sidebar/scroll-end.html",
    ]
}

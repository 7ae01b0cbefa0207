"""Sphinx's settings, for build.py."""

import re

import sidesway

project = "sidesway"
release = sidesway.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_heading_anchors = 4
default_role = "literal"  # docstrings quote code as Markdown does
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
add_module_names = False
python_use_unqualified_type_names = True
python_maximum_signature_line_length = 90
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"sidesway {release}"
html_show_copyright = False
html_copy_source = False


def _bars_as_text(app, what, name, thing, options, lines):
    """In a docstring |x| is an absolute value, and not Sphinx's substitution."""
    lines[:] = [re.sub(r"(`[^`]*`)|\|", lambda m: m[1] or r"\|", line) for line in lines]


def setup(app):
    app.connect("autodoc-process-docstring", _bars_as_text)

"""Sphinx's settings for the manual, which ./build-docs builds."""

import sys
from pathlib import Path

import qedd

sys.path.insert(0, str(Path(__file__).parent / "_extensions"))

project = "qedd"
release = qedd.__version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    # These are in _extensions/.
    "command_reference",
    "formulas",
    "python_reference",
    "readme",
]
exclude_patterns = ["**/.ipynb_checkpoints", ".ipynb_checkpoints"]

# The pages are also read on GitHub, so they have its formulas and its anchors for headings.
myst_enable_extensions = ["deflist", "dollarmath"]
myst_heading_anchors = 4
# Quotes stay straight, so that a value can be copied from the text.
smartquotes_action = "D"

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 600
nb_output_stderr = "error"
nb_merge_streams = True

default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autosummary_generate = False
napoleon_numpy_docstring = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_math_renderer = "mathml"
html_title = "qedd"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_copyright = False
# This keeps the names of notebooks as they are, for a reader who downloads one.
html_sourcelink_suffix = ""
copybutton_exclude = ".linenos, .gp, .go"
copybutton_selector = "div:not(.output) > div.highlight > pre"

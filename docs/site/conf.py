"""Sphinx settings for `make docs`. The source is the whole repository, so one link serves it and the site."""

import sys
from pathlib import Path

HERE = Path(__file__).parent
sys.path[:0] = [str(HERE), str(HERE.parent.parent)]

project = html_title = "matverify"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx_copybutton", "pages", "atlas_page"]

root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "examples/**", "proofs/README.md"]
exclude_patterns = [".*", "site"]
source_suffix = dict.fromkeys([".md", ".scheme", ".py"], "markdown")  # pages.py makes a page of each example

myst_enable_extensions = ["html_image"]
myst_heading_anchors = 4
smartquotes = False  # it would turn --flag into a dash
highlight_language = "text"

autodoc_default_options = {"undoc-members": True, "inherited-members": "BaseException, tuple, object"}
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
add_module_names = False
maximum_signature_line_length = 90
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # a summary is fetched, which a page opened from disk may not do

copybutton_exclude = ".linenos, .gp, .go"  # copy a command without its prompt and output

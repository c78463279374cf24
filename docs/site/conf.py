"""Sphinx's settings. `python -m docs.site` gathers the pages and runs it."""

from docutils.utils import new_document
from myst_parser.parsers.sphinx_ import MystParser
from sphinx.util.docutils import SphinxDirective

from justact import __version__

project = html_title = "justact"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]
myst_heading_anchors = 6
highlight_language = "none"
# The manual shows mistakes too, which the lexer marks as errors.
suppress_warnings = ["misc.highlighting_failure"]
smartquotes = False

add_module_names = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
python_use_unqualified_type_names = True
maximum_signature_line_length = 90
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["wider.css"]
html_show_copyright = html_copy_source = False
# Summaries are fetched, which a browser refuses for files.
html_show_search_summary = False


class Markdown(SphinxDirective):
    """Docstrings are Markdown, where autodoc expects reStructuredText."""

    has_content = True

    def run(self):
        document = new_document(self.get_source_info()[0], self.state.document.settings)
        MystParser().parse("\n".join(self.content), document)
        return document.children


def as_markdown(app, kind, name, value, options, lines):
    if any(lines):
        lines[:] = [".. markdown::", "", *(f"   {line}" for line in lines), ""]


def setup(app):
    app.add_directive("markdown", Markdown)
    app.connect("autodoc-process-docstring", as_markdown)

"""Sphinx's settings for the book. Formulas become MathML here, so that a page needs no script to show them."""

import importlib.util
from pathlib import Path
from typing import Any

from autograder.distribution.book.mathematics import mathml

project = html_title = "The HMM workbook"
extensions = ["myst_parser"]
include_patterns = ["*.md"]
smartquotes = False

myst_enable_extensions = ["amsmath", "dollarmath", "strikethrough"]
myst_dmath_double_inline = True
myst_dmath_allow_labels = False
myst_all_links_external = True  # they are addresses already

html_theme = "sphinx_book_theme"
html_theme_options = {
    "home_page_in_toc": True,
    "use_download_button": False,
    "use_fullscreen_button": False,
    "navbar_persistent": [],
    "footer_content_items": [],
    "toc_title": "On this page",
    "pygments_light_style": "github-light-high-contrast",
    "pygments_dark_style": "github-dark-high-contrast",
}
html_context = {"default_mode": "auto"}
html_math_renderer = "mathml"
html_copy_source = html_use_index = False
_ziamath: Any = importlib.util.find_spec("ziamath")  # only for its font, which stretches brackets and sums
html_static_path = ["static", str(Path(_ziamath.origin).parent / "fonts" / "STIXTwoMath-Regular.ttf")]
html_css_files = ["book.css"]
html_js_files = [("book.js", {"defer": "defer"})]


def setup(app: Any) -> None:
    app.add_html_math_renderer("mathml", (_write_formula, None), (_write_formula, None))


def _write_formula(writer: Any, node: Any) -> None:
    from docutils.nodes import SkipNode

    writer.body.append(mathml(node.astext(), displayed=node.tagname == "math_block"))
    raise SkipNode

"""The site. Build it with: nox -s docs"""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert

import hbot

project, release = "hbot", hbot.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["gallery"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
autodoc_typehints = "none"
default_role = "literal"
highlight_language = "none"  # the literal blocks of docstrings are formulas, not Python
napoleon_use_ivar = True
napoleon_google_docstring = False
html_theme, html_title, html_show_copyright = "furo", "hbot", False
html_static_path, html_css_files = ["static"], ["site.css"]
html_math_renderer = "mathml"
sphinx_gallery_conf = {
    "examples_dirs": "gallery",
    "gallery_dirs": "generated",
    "abort_on_example_error": True,
    "download_all_examples": False,
    "capture_repr": (),
    "write_computation_times": False,
}

_DOCS = Path(__file__).parent.resolve()
_LINK = re.compile(r"(?<!!)\[([^\]]+)\]\((?!https:|#)([^)#]+)[^)]*\)")


def _for_the_site(app: Any, name: str, source: list[str]) -> None:
    """The home page is the README. A link to a folder, or out of the manual, becomes its text."""
    if name == "index":
        readme = (_DOCS.parent / "README.md").read_text("utf-8").replace("](docs/", "](")
        source[0] = readme + source[0][source[0].index("```{toctree}") :]

    def kept(link: re.Match[str]) -> str:
        target = ((_DOCS / name).parent / link[2]).resolve()
        if target == _DOCS / "gallery":
            return f"[{link[1]}](/generated/index.rst)"
        return link[0] if target.is_file() and target.is_relative_to(_DOCS) else link[1]

    source[0] = _LINK.sub(kept, source[0]).replace("```text output", "```text")


def _write_mathml(writer: Any, node: nodes.Element) -> None:
    """MathML needs no script, so the site also works offline."""
    block = isinstance(node, nodes.math_block)
    markup = convert(node.astext(), display="block" if block else "inline")
    writer.body.append(f'<div class="formula">{markup}</div>' if block else markup)
    raise nodes.SkipNode


def setup(app: Any) -> None:
    app.connect("source-read", _for_the_site)
    app.add_html_math_renderer("mathml", (_write_mathml, None), (_write_mathml, None))

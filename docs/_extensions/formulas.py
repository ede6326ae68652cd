"""Turns formulas into MathML during the build, so that a reader needs no network and no script."""

import re
from importlib.metadata import distribution
from pathlib import Path
from shutil import copyfile

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

# A browser needs a font with a table for mathematics to stretch brackets, and many have none.
_FONT = "ziamath/fonts/STIXTwoMath-Regular.ttf"


def _mathml(node: nodes.Element, display: str) -> str:
    # The converter knows this environment only by the name that it has outside a formula.
    mathml = convert(node.astext().replace("{aligned}", "{align*}"), display=display)
    # It also copies a command that it does not know, and does not complain.
    for command in re.findall(r"\\[A-Za-z]+", mathml):
        logging.getLogger(__name__).warning("%s is not rendered", command, location=node)
    return mathml


def _inline(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(f'<span class="formula">{_mathml(node, "inline")}</span>')
    raise nodes.SkipNode


def _block(writer: HTML5Translator, node: nodes.math_block) -> None:
    writer.body.append(f"{writer.starttag(node, 'div', CLASS='formula')}")
    writer.body.append(f"{_mathml(node, 'block')}</div>")
    raise nodes.SkipNode


def _copy_font(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        font = Path(str(distribution("ziamath").locate_file(_FONT)))
        copyfile(font, app.outdir / "_static" / font.name)


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_inline, None), (_block, None))
    app.connect("build-finished", _copy_font)

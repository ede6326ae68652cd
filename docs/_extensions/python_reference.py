"""Generates the reference from the docstrings, links to it, and checks that it is complete."""

import inspect
import re
from operator import attrgetter
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

import qedd

_PUBLIC = {
    f"{module.__name__}.{name}"
    for module in (qedd, qedd.plot, qedd.theorem)
    for name in module.__all__
    if not name.startswith("_") and not inspect.ismodule(getattr(module, name))
}


def _entry(name: str) -> str:
    thing = attrgetter(name.removeprefix("qedd."))(qedd)
    if not callable(thing):
        return f".. autodata:: {name}"
    if not inspect.isclass(thing):
        return f".. autofunction:: {name}"
    if issubclass(thing, Exception):
        return f".. autoexception:: {name}\n   :show-inheritance:"
    # The docstring of a named tuple explains its fields, and their own say only where they are.
    fields = ", ".join(getattr(thing, "_fields", ()))
    return f".. autoclass:: {name}\n   :members:\n   :exclude-members: {fields}"


class Names(SphinxDirective):
    """`.. names::` gives a table of the names that it holds, and then the entry of each."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        names = [f"qedd.{name}" for name in " ".join(self.content).split()]
        table = [".. autosummary::", "   :signatures: none", "", *(f"   {n}" for n in names)]
        return self.parse_text_to_nodes("\n\n".join(["\n".join(table), *map(_entry, names)]))


def _link_pages(app: Sphinx, what: str, name: str, thing: Any, _: Any, lines: list[str]) -> None:
    """A docstring cites a page as docs/PAGE.md, which is what a reader of `help` needs."""
    lines[:] = [re.sub(r"`?docs/([\w-]+)\.md(#[\w-]+)?`?", r":doc:`/\1`", line) for line in lines]


def _link_names(app: Sphinx, page: nodes.document) -> None:
    """Code that is a public name, such as `qedd.search` or `Link`, links to its entry."""
    for code in list(page.findall(nodes.literal)):
        text = code.astext()
        name = f"qedd.{text.removeprefix('qedd.')}"
        # A bare name such as `code` or `lattice_surgery` may be an argument, a column or a value.
        is_word = text.islower() and "." not in text
        is_public = name in _PUBLIC or name.rpartition(".")[0] in _PUBLIC
        is_free = not isinstance(code.parent, nodes.reference | nodes.title | pending_xref)
        if is_public and is_free and not is_word:
            link = pending_xref(refdomain="py", reftype="obj", reftarget=name)
            code.parent.replace(code, link)
            link += code


def _check_complete(app: Sphinx, environment: BuildEnvironment) -> None:
    for name in sorted(_PUBLIC - environment.domains.python_domain.objects.keys()):
        logging.getLogger(__name__).warning("%s is on no page of docs/reference/", name)


def setup(app: Sphinx) -> None:
    app.add_directive("names", Names)
    app.connect("autodoc-process-docstring", _link_pages)
    app.connect("doctree-read", _link_names)
    app.connect("env-check-consistency", _check_complete)

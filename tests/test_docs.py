"""Every example in the docstrings, the README, docs/ and examples/ is run."""

import doctest
import functools
import importlib
import inspect
import pkgutil
import re
import runpy
import shlex
from pathlib import Path

import pytest

import qedd

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
MODULES = ["qedd", *(module.name for module in pkgutil.walk_packages(qedd.__path__, "qedd."))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


@pytest.mark.parametrize("name", [n for n in MODULES if n != "qedd._core"])
def test_docstrings(name):
    module = importlib.import_module(name)
    assert doctest.testmod(module, extraglobs={"qedd": qedd}, optionflags=FLAGS).failed == 0


def test_every_public_function_has_an_example():
    modules = (qedd, qedd.theorem, qedd.plot)
    public = [getattr(module, name) for module in modules for name in module.__all__]
    assert [f for f in public if inspect.isfunction(f) and ">>>" not in f.__doc__] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page, cli):
    # A page prints a blank line of output as it is.
    text = re.sub(r"\n\n(?=[^>\n])", "\n<BLANKLINE>\n", "\n".join(blocks(page, "pycon")))
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(test).failed == 0
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ .*?\bqedd (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
            status, out, err = cli(*shlex.split(command))
            assert status == (2 if re.search("^error:", shown, re.M) else 0), err
            # A note comes before the result or after it.
            same = functools.partial(doctest.OutputChecker().check_output, shown, optionflags=FLAGS)
            assert same(err + out) or same(out + err), err + out
    for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
        assert (page.parent / link).exists(), link


def test_no_page_has_a_name_that_the_site_needs():
    """Sphinx writes its own pages of these names over any others, and does not warn."""
    assert not {"search", "genindex"} & {page.stem for page in ROOT.glob("docs/*")}


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("biased_link", "meets the target"),
        ("buffer_planning", "twirled"),
        ("interconnect", "adder"),
    ],
)
def test_example_scripts(name, printed, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    assert printed in capsys.readouterr().out

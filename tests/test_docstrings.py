"""Every public function, class and method explains each of its arguments, and what it returns."""

import inspect
import re
from functools import cached_property

import pytest

import qedd


def public():
    for module in (qedd, qedd.plot, qedd.theorem):
        for name in module.__all__:
            if not callable(thing := getattr(module, name)):
                continue
            path = f"{module.__name__}.{name}"
            yield path, thing
            for member in vars(thing) if inspect.isclass(thing) else ():
                found = getattr(thing, member, None)
                is_code = inspect.isroutine(found) or isinstance(found, property | cached_property)
                if is_code and member[0] != "_" and member not in getattr(thing, "_fields", ()):
                    yield f"{path}.{member}", found


PUBLIC = dict(public())


def section(thing, *titles):
    """The indented lines under any of these headings of a docstring."""
    pattern = rf"^(?:{'|'.join(titles)}):\n((?:    .*\n|\n)*)"
    return "".join(re.findall(pattern, inspect.cleandoc(thing.__doc__ or "") + "\n", re.M))


def entries(thing, *titles):
    return set(re.findall(r"^    \**(\w+)(?: \(.*?\))?:\s+\S", section(thing, *titles), re.M))


def gaps(thing):
    if not thing.__doc__:
        return ["a docstring"]
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return []
    signature = inspect.signature(thing)
    arguments = {name for name in signature.parameters if name != "self" and name[0] != "_"}
    found = sorted(arguments - entries(thing, "Args", "Attributes"))
    found += [f"{name} is no argument" for name in sorted(entries(thing, "Args") - arguments)]
    has_result = not inspect.isclass(thing) and signature.return_annotation not in (None, "None")
    if has_result and not section(thing, "Returns", "Yields").strip():
        found.append("Returns")
    return found


@pytest.mark.parametrize("name", PUBLIC)
def test_arguments_and_result_are_explained(name):
    assert gaps(PUBLIC[name]) == []


def test_gaps_are_found():
    def scale(value, factor) -> float:
        """Scales a value by a factor.

        Args:
            value: Any number.
            by: The factor.
        """

    assert gaps(scale) == ["factor", "by is no argument", "Returns"]
    assert {"qedd.search", "qedd.plot.bias", "qedd.Channel.biased"} <= PUBLIC.keys()

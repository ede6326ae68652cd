"""Reads and writes code files.

`readers` takes many formats and layouts. Only one is written: Pauli strings, one on each line.
"""

from collections.abc import Sequence

from .._support import arguments, files
from ..errors import InputError
from . import readers
from .codes import Code, code

Paths = arguments.PathLike | Sequence[arguments.PathLike]


def read_code(path: Paths, *, layout: str | None = None) -> Code:
    """Reads a code from a file, or from the two files `[hx, hz]` of a CSS code.

    A file that could hold two different codes is refused, and the error names the `layout` of
    each. docs/code-files.md describes the formats and the layouts.

    >>> write_code("[[5,1,3]]", "five.txt")
    >>> read_code("five.txt").stabilizers
    ['XZZXI', 'IXZZX', 'XIXZZ', 'ZXIXZ']
    """
    return read_files(path, layout).code


def read_files(path: Paths, layout: str | None) -> readers.Reading:
    """The code, with the layout in which it was read."""
    given = path if isinstance(path, list | tuple) else [path]
    if len(given) not in (1, 2):
        raise InputError(f"give one code file, or two as [hx, hz], not {len(given)}")
    documents = [readers.open_file(arguments.path("path", one)) for one in given]
    return readers.choose(readers.join(*documents) if documents[1:] else documents[0], layout)


def parse_code(data: bytes, source: str, *, layout: str | None = None) -> Code:
    return readers.choose(readers.load(data, source), layout).code


def write_code(name: str | Code, path: arguments.PathLike) -> None:
    """Writes a code's checks and logical operators, in the form that `read_code` reads.

    >>> write_code("[[4,2,2]]", "parity.txt")
    >>> read_code("parity.txt").logical_x
    ['XXII', 'XIXI']
    """
    files.write_text(arguments.path("path", path), code_text(code(name)))


def code_text(written: Code) -> str:
    lines = [f"# {written}", *written.stabilizers]
    lines += [f"logical_x: {x}" for x in written.logical_x]
    lines += [f"logical_z: {z}" for z in written.logical_z]
    return "\n".join(lines) + "\n"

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
    """Reads a stabilizer code from a file, or a CSS code from two.

    The format is told from the content: text, CSV, JSON, .npy, .npz, Matrix Market or alist, any of
    which may be gzipped. docs/code-formats.md describes them.

    Args:
        path: The file, or the two files `[hx, hz]` with a CSS code's X checks and Z checks. Each
            has at most 1 MiB.
        layout: How a row stands for a check. By default each likely layout is tried, and the file
            must give just one code. The layouts are:

            - "paulis": a string such as `XZZXI`.
            - "xz", "zx" and "interleaved": bits, with all X bits first, with all Z bits first, or
              as x1, z1, x2, z2 and so on.
            - "columns": bits under a header such as `x1,z1,x2,z2`, in any order.
            - "css": the rows of Hx, and those of Hz.
            - "parts": the X bits of all checks in one block, and their Z bits in another.
            - "classical": a parity check, which is read as a Z check.
            - "sparse0" and "sparse1": such as `X1*Z3`, with qubits numbered from 0 or from 1.
            - "gf4": symbols of GF(4), where 1 is X, w or 2 is Z, and w^2 or 3 is Y. With
              "gf4-linear", w times each row is a check too.
            - "ixyz" and "ixzy": the digits 0 to 3, for the Paulis in that order.

    Returns:
        The `Code`. From then on, its name can be used in a sequence.

    Raises:
        InputError: If the file cannot be read, holds no valid code, or could hold two different
            codes. In the last case the message names the `layout` of each.

    Warns:
        QeddWarning: If rows of the file are not used, or it may have been meant in another way.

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
    """Writes a code's checks and logical operators as Pauli strings, which `read_code` reads.

    Args:
        name: A `Code`, or its name.
        path: The text file to write. One that exists is replaced.

    Raises:
        InputError: If the name is not valid, or qedd has no stabilizers for it.
        QeddError: If the file cannot be written.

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

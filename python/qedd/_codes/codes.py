"""`Code`, which wraps one of the core's stabilizer codes.

A code is identified by its name. A shipped code can be rebuilt from its name alone. A user's code
has a hash in its name, and the core knows that name only after it has been given the operators.
"""

from collections.abc import Callable, Iterable, Sized
from functools import cached_property
from typing import Any

from .. import _core
from .._support import arguments
from ..errors import InputError
from . import other_packages
from .operators import css_strings, strings


class Code:
    """A code in one orientation. Get one from `qedd.code`, `read_code` or the methods below.

    Codes with the same name are equal, and `str()` is the name.

    >>> repetition = code("[3,1,3]_X")
    >>> repetition.stabilizers, repetition.logical_x, repetition.logical_z
    (['XXI', 'XIX'], ['XII'], ['ZZZ'])
    """

    def __init__(self, name: "str | _core.Code") -> None:
        native = isinstance(name, _core.Code)
        self._core: _core.Code = name if native else _core.Code(arguments.text("a code", name))  # type: ignore[assignment]

    @classmethod
    def from_stabilizers(
        cls,
        stabilizers: Iterable[Any] | Sized,
        *,
        logical_x: Iterable[Any] | None = None,
        logical_z: Iterable[Any] | None = None,
    ) -> "Code":
        """The code with these checks: strings, `stim.PauliString`s, or rows of bits (X | Z).

        The matrix may be sparse, and short Stim strings are padded with I. Signs are ignored and
        redundant checks dropped. Unless they are given, the logical operators are those of the
        standard form. The name ends in a hash of the code.

        `stabilizers` can also be a quantum code of the qldpc package, which keeps its own logical
        operators, or Qiskit's Paulis. Qubits keep their numbers, so Qiskit's labels are reversed.

        >>> Code.from_stabilizers(["XZZXI", "IXZZX", "XIXZZ", "-ZXIXZ"]).d
        3
        """
        if (logical_x is None) != (logical_z is None):
            raise InputError("give both logical_x and logical_z, or neither")
        if other_packages.is_quantum_code(stabilizers) and logical_x is None:
            matrix = other_packages.qldpc_checks("stabilizers", stabilizers, quantum=True)
            logical_x, logical_z = other_packages.qldpc_logicals(stabilizers)
            stabilizers = matrix
        if logical_x is None:
            return cls(_core.Code.from_stabilizers(strings(stabilizers=stabilizers)[0], None))
        checks, xs, zs = strings(stabilizers=stabilizers, logical_x=logical_x, logical_z=logical_z)
        return cls(_core.Code.from_stabilizers(checks, (xs, zs)))

    @classmethod
    def from_css(
        cls,
        hx: Iterable[Any] | Sized,
        hz: Iterable[Any] | Sized,
        *,
        logical_x: Iterable[Any] | None = None,
        logical_z: Iterable[Any] | None = None,
    ) -> "Code":
        """The CSS code with an X check for each row of `hx`, and a Z check for each row of `hz`.

        Each is a binary matrix with n columns, dense or sparse, as the logical operators are.
        It can also be a classical code of the qldpc package. One of the two may be empty.

        >>> Code.from_css([[1, 1, 1, 1]], [[1, 1, 0, 0], [0, 0, 1, 1]]).stabilizers
        ['XXXX', 'ZZII', 'IIZZ']
        """
        xs, zs = css_strings("hx", "X", hx), css_strings("hz", "Z", hz)
        if xs and zs and len(xs[0]) != len(zs[0]):
            raise InputError(
                f"hx has {len(xs[0])} columns and hz has {len(zs[0])}, but each needs one a qubit"
            )
        return cls.from_stabilizers(
            xs + zs,
            logical_x=None if logical_x is None else css_strings("logical_x", "X", logical_x),
            logical_z=None if logical_z is None else css_strings("logical_z", "Z", logical_z),
        )

    @property
    def name(self) -> str:
        return self._core.name

    @property
    def n(self) -> int:
        return self._core.parameters[0]

    @property
    def k(self) -> int:
        return self._core.parameters[1]

    @property
    def d(self) -> int:
        """The distance in the name. For a classical code it counts only detectable errors."""
        return self._core.parameters[2]

    @property
    def kind(self) -> str:
        """repetition, single-check, parity, classical, quantum, user or parameters."""
        return self._core.kind

    @cached_property
    def _operators(self) -> list[list[str]]:
        return self._core.operators()

    @property
    def stabilizers(self) -> list[str]:
        """Independent checks. A code that is known only by its parameters raises InputError."""
        return list(self._operators[0])

    @property
    def logical_x(self) -> list[str]:
        return list(self._operators[1])

    @property
    def logical_z(self) -> list[str]:
        return list(self._operators[2])

    @property
    def arrival_order(self) -> list[int]:
        """The qubit that each row in turn becomes, when the code is streamed.

        >>> Code.from_stabilizers(["XXXX", "ZZZZ", "ZIIZ"]).arrival_order[:2] in ([0, 3], [1, 2])
        True
        """
        return self._core.streaming()[0]

    @property
    def peak_memory(self) -> int:
        """The most rows that it holds at once, when it is streamed in that order.

        >>> code("[[20,4,6]]").peak_memory, code("[9,1,9]_X").peak_memory
        (10, 2)
        """
        return self._core.streaming()[1]

    def orientations(self) -> list["Code"]:
        """The code under all six relabellings of X, Y and Z, the plain one first.

        >>> [str(c) for c in code("[[5,1,3]]").orientations()[:3]]
        ['[[5,1,3]]', '[[5,1,3]]_XZY', '[[5,1,3]]_YXZ']
        """
        return [Code(oriented) for oriented in self._core.orientations()]

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"qedd.code({self.name!r})"

    def __eq__(self, other: object) -> bool:
        return (
            self._core.identity == other._core.identity
            if isinstance(other, Code)
            else NotImplemented
        )

    def __hash__(self) -> int:
        return hash(self._core.identity)

    def __reduce__(self) -> tuple[Callable[..., "Code"], tuple[object, ...]]:
        if self.kind != "user":
            return Code, (self.name,)
        return restore, (self.name, definition(self))


def code(name: str | Code | Sized) -> Code:
    """The code that a name means, or that a qldpc code or a Qiskit `PauliList` of checks holds.

    >>> parity = code("[[4,2,2]]")
    >>> parity.n, parity.k, parity.d, parity.stabilizers
    (4, 2, 2, ['XXXX', 'ZZZZ'])
    """
    if isinstance(name, Code):
        return name
    if other_packages.is_code(name):
        return Code.from_stabilizers(name)
    return Code(arguments.text("a code", name))


def definition(user_code: Code) -> dict[str, list[str]]:
    """The operators of a user's code, which another process needs before it can parse its name."""
    plain = user_code.orientations()[0]
    return {name: getattr(plain, name) for name in ("stabilizers", "logical_x", "logical_z")}


def restore(name: str, operators: dict[str, list[str]]) -> Code:
    """Registers a user's code from its `definition`, and returns the orientation `name` of it."""
    Code.from_stabilizers(**operators)
    return Code(name)

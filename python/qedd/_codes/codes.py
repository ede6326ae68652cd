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
    """A stabilizer code, which distils n noisy pairs into k better ones.

    Each node measures the code's n - k *checks*, which are Pauli strings, on its halves of the
    pairs. If their results agree, the k logical qubits are the new pairs. A code's *orientation* is
    a relabelling of X, Y and Z, which decides which errors it catches best.

    Get one from `qedd.code`, `read_code`, `design_code` or the class methods. Codes with the same
    name are equal, and `str()` is the name.

    Args:
        name: The code's name, as for `qedd.code`.

    Raises:
        InputError: If the name is not valid.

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
        """The code with these checks.

        Signs are ignored, since both nodes measure the same checks and compare. Redundant checks
        are dropped.

        Args:
            stabilizers: Strings such as "XZZXI", `stim.PauliString` objects, or a binary matrix,
                dense or sparse, whose rows hold n X bits and then n Z bits. Short Stim strings are
                padded with I. It can also be a quantum code of the qldpc package, or Qiskit's
                Paulis. Qubits keep their numbers, so Qiskit's labels come out reversed.
            logical_x: The k logical X operators, in the same forms. By default those of the code's
                standard form, or a qldpc code's own.
            logical_z: The k logical Z operators, in the matching order. Give both lists, or by
                default neither.

        Returns:
            The code. Its name ends in a hash of its operators.

        Raises:
            InputError: If the checks do not commute or leave no logical qubit, the logical
                operators do not suit them, or there are over 64 qubits or 24 independent checks.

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
        """The CSS code whose checks are each made of X alone or of Z alone.

        Args:
            hx: A binary matrix, dense or sparse, with a column for each qubit and a row for each X
                check. It can also be a classical code of the qldpc package.
            hz: The same for the Z checks. One of the two may be empty.
            logical_x: A binary matrix with a row for each logical X operator. By default those of
                the code's standard form.
            logical_z: The same for the logical Z operators. Give both, or by default neither.

        Returns:
            The code. Its name ends in a hash of its operators.

        Raises:
            InputError: If the matrices are not binary or differ in width, and in the cases of
                `from_stabilizers`.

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
        """The name, such as `[[4,2,2]]` or `[3,1,3]_X`, which `qedd.code` turns into this code."""
        return self._core.name

    @property
    def n(self) -> int:
        """The number of pairs that go in, which is the code's length."""
        return self._core.parameters[0]

    @property
    def k(self) -> int:
        """The number of pairs that come out, which is the number of logical qubits."""
        return self._core.parameters[1]

    @property
    def d(self) -> int:
        """The distance in the name. Any error on fewer than d pairs is caught or harmless.

        For a classical code it counts only the errors that the code can detect.
        """
        return self._core.parameters[2]

    @property
    def kind(self) -> str:
        """The family to which the code belongs.

        It is "repetition", "single-check" or "parity" for the three families that exist at every
        length, and "classical" or "quantum" for another shipped code. It is "user" for your own,
        and "parameters" for a code that is known only by its n, k and d.
        """
        return self._core.kind

    @cached_property
    def _operators(self) -> list[list[str]]:
        return self._core.operators()

    @property
    def stabilizers(self) -> list[str]:
        """The n - k independent checks, as Pauli strings with qubit 0 first.

        Raises:
            InputError: If the code is known only by its parameters.
        """
        return list(self._operators[0])

    @property
    def logical_x(self) -> list[str]:
        """The logical X operator of each output pair, as a Pauli string.

        Raises:
            InputError: If the code is known only by its parameters.
        """
        return list(self._operators[1])

    @property
    def logical_z(self) -> list[str]:
        """The logical Z operator of each output pair, as a Pauli string.

        Raises:
            InputError: If the code is known only by its parameters.
        """
        return list(self._operators[2])

    @property
    def arrival_order(self) -> list[int]:
        """The code's qubits, from 0, in the order in which pairs fill them when it is streamed.

        A *streamed* code measures each check as soon as the pairs that it acts on have arrived.

        Raises:
            InputError: If the code is known only by its parameters.

        >>> Code.from_stabilizers(["XXXX", "ZZZZ", "ZIIZ"]).arrival_order[:2] in ([0, 3], [1, 2])
        True
        """
        return self._core.streaming()[0]

    @property
    def peak_memory(self) -> int:
        """The most of its n pairs that a node holds at once, when they arrive in `arrival_order`.

        Each check that is measured frees one qubit, so this can be well below n.

        Raises:
            InputError: If the code is known only by its parameters.

        >>> code("[[20,4,6]]").peak_memory, code("[9,1,9]_X").peak_memory
        (10, 2)
        """
        return self._core.streaming()[1]

    def orientations(self) -> list["Code"]:
        """The code under all six relabellings of X, Y and Z.

        On biased noise they catch different errors. A search tries your own code only in the
        orientations that its `catalog` lists.

        Returns:
            A list of codes, with the plain orientation first.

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
    """The code that a name means, or that an object of another package holds.

    Args:
        name: A name such as `[[4,2,2]]`, for a quantum code with that n, k and d, or `[3,1,3]_X`,
            for a classical code whose checks are made of X. "dejmps" and "bbpssw" are one round of
            those protocols, and docs/notation.md has the whole notation. It can also be a quantum
            code of the qldpc package, a Qiskit `PauliList` of checks, or a `Code`.

    Returns:
        The `Code`. One for which qedd has no stabilizers works only in the `bound` model.

    Raises:
        InputError: If the name cannot be parsed or is unknown, or is that of a user's code which
            this process has not loaded.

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

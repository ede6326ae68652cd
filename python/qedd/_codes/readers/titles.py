"""Interprets the words in a file: its titles, comments, labels and keys.

Words can give the role of rows (`role`, `half`), or state the code's parameters, its field or its
layout (`record_statements`). All are found by regular expressions.
"""

import re
from functools import lru_cache

from .document import Document, Role, Statement

PARAMETERS = re.compile(
    r"(?:\[\[|\u27e6) *(?![01]\b)(\d{1,9}) *, *(\d{1,9}) *(?:, *(\d{1,9}) *)?(?:\]\]|\u27e7)"
    r"(?::\w+|_[xyz]{1,3}\b)?",
    re.I,
)
EQUATION = re.compile(r"(?<![\w-])(?<!- )([nkd])['\"]? *[=:] *(\d{1,9})(?![\w.^*/+-])", re.I)
PARAMETER_NAMES = {"n": "n", "k": "k", "d": "d", "distance": "d", "num_qubits": "n"}

_CLASSICAL = re.compile(r"(?<!\[)\[ *(?![01]\b)(\d{1,9}) *, *\d+ *, *\d+ *\]")
# The field, as in Magma's "[5, 2, 4] Linear Code over GF(2^2)", and that code's size.
_FIELD = re.compile(r"\b(?:over +(?:gf|f)_?[({]?|gf\()(\d{1,3})(?:\^(\d))?(?![\d^])", re.I)
_SIZE = re.compile(r"(?<!\[)\[ *(\d{1,9}) *, *(\d{1,9})[^\[\]]{0,20}\]")
_ADDITIVE = re.compile(r"additive|(?:non-?|not |2\)?-)linear", re.I)
# Words such as "from" or "shortened" show that the parameters beside them may be another code's.
_REFERS_ELSEWHERE = re.compile(
    r"\b(?:from|not|cf|see|vs|like|less|minus|without|[a-z]{4,}ed)\b", re.I
)
# Words that can stand around a role's name without changing it, as in "X check matrix".
_FILLER_WORD = (
    "(?:the|type|matrix|operator|op|parity|check|stabili[sz]er|stab|generator|gen|pcm|row|pauli"
    "|string|support|part|[hsgm])"
)
_ROLES: list[tuple[re.Pattern[str], Role]] = [
    (re.compile(f"{_FILLER_WORD}*(?:{core}){_FILLER_WORD}*"), role)
    for core, role in dict[str, Role](
        {
            _FILLER_WORD: "checks",
            "x": "x",
            "z": "z",
            f"(?:logical{_FILLER_WORD}*|l|bar)x|x(?:type)?(?:logical|l|bar)": "logical_x",
            f"(?:logical{_FILLER_WORD}*|l|bar)z|z(?:type)?(?:logical|l|bar)": "logical_z",
            "[xz]?gauge[xz]?": "gauge",
            "logical|logicalxandz|destabili[sz]er|observable|normali[sz]er": "unused",
        }
    ).items()
]
_MATRIX_NAME = re.compile(r"(?<![^\W_])(?<!\d )h[_ ]?\{?([xz])(?![a-z])", re.I)
_HALF = re.compile(r"\b([xz])[-_ ](?:type[-_ ])?(?:check|stabili[sz]er|generator|parity)", re.I)
_HINTS = {
    "xz": r"\b(?:h_?)?x *\| *(?:h_?)?z\b",
    "zx": r"\b(?:h_?)?z *\| *(?:h_?)?x\b",
    "interleaved": r"(?<!not )(?<!non-)\binter(?:leav|calat)ed",
    "parts": r"\b[xz][-_ ]part",
}


@lru_cache(maxsize=16)
def role(name: str) -> Role | None:
    """The role of rows under a name that says nothing else, such as Hx or "logical Z operators"."""
    if len(name) > 80:
        return None
    name = re.sub(r"(?<=\w) *\(.*\)|\d+ ?x ?\d+", "", name.lower())
    name = re.sub(r"[\W\d_]", "", re.sub("[\u0304\u0305]", "bar", name))
    return next((found for pattern, found in _ROLES if pattern.fullmatch(name)), None)


def half(title: str) -> tuple[Role | None, bool]:
    """The half of a CSS code that a longer title mentions, if it mentions just one.

    The second result says whether the title names the matrix itself, as Hx or Hz.
    """
    matrices = {pauli.lower() for pauli in _MATRIX_NAME.findall(title)}
    named = matrices | {pauli.lower() for pauli in _HALF.findall(title)}
    if len(named) != 1 or re.search(r"\bx\W+(?:and |or |then )?z\b", title, re.I):
        return None, False
    return "x" if "x" in named else "z", bool(matrices)


def record_statements(document: Document, place: str, text: str, *, comment: bool) -> None:
    """Records the parameters and the layouts that some words name."""
    document.hints |= {name for name, stated in _HINTS.items() if re.search(stated, text, re.I)}
    _note_field(document, place, text)
    remainder = EQUATION.sub("", PARAMETERS.sub("", text))
    others = re.findall(r"[^\W\d][\w'-]*", re.sub(r"(?i)\b(?:the|code)\b", "", remainder))
    incidental = bool(_REFERS_ELSEWHERE.search(remainder)) or (comment and len(others) > 2)
    for match in PARAMETERS.finditer(text):
        values = {name: int(v) for name, v in zip("nkd", match.groups(), strict=True) if v}
        document.statements.append(Statement(place, values, incidental, bracketed=True))
    # A CSS code shares only its length with the classical code that it is made from.
    for match in _CLASSICAL.finditer(remainder):
        document.statements.append(Statement(place, {"n": int(match[1])}, True, bracketed=True))
    if values := {name.lower(): int(value) for name, value in EQUATION.findall(text)}:
        document.statements.append(Statement(place, values, incidental))


def _note_field(document: Document, place: str, text: str) -> None:
    """Records the field that a title gives the rows, and over GF(4) whether the code is linear."""
    orders = {int(base) ** int(power or 1) for base, power in _FIELD.findall(text)}
    if re.search(r"\b(?:from|cf|see|like|binary|symplectic)\b", text, re.I) or orders <= {2}:
        return
    if 4 not in orders:
        document.hints.add("other field")
        return
    document.hints.add("gf4")
    linear = "linear" in text.lower() and not _ADDITIVE.search(text)
    if linear or _ADDITIVE.search(text):
        document.hints.add("linear" if linear else "additive")
    if size := _SIZE.search(text):
        n, dimension = int(size[1]), int(size[2])
        # The rows generate this code or its dual, and each gives two checks.
        values = {"n": n, "k": abs(n - 2 * dimension)} if linear else {"n": n}
        document.statements.append(Statement(place, values, incidental=True))

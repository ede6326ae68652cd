"""Splits one row into its cells, whichever program printed it.

`without_syntax` rewrites the notation of GAP, Magma, LaTeX, Python or Stim. `words` then splits the
row at its separators, and `symbols` reads the words as bits, digits or elements of GF(4).
"""

import re
from functools import lru_cache

# The symbols for w and w^2 in GF(4), which follow the digits 0 to 3.
OMEGA, OMEGA_SQUARED = 4, 5
PAULI = re.compile(r"[+-]?[ixyz_.]+", re.I | re.A)
# One factor of a sparse product, such as the X0 of X0*Z3.
FACTOR = re.compile(r"([ixyz])_? ?(\d{1,9})(?!\d)", re.I | re.A)

_SPELLINGS = [
    (re.compile(pattern, re.I), replacement)
    for pattern, replacement in (
        # GAP, Magma and LaTeX.
        (r"0\*z\((?:2|4|2\^2)\)", "0"),
        (r"z\((?:2|4|2\^2)\)\^0", "1"),
        (r"z\((?:4|2\^2)\)|(?:\$|\b[a-z]\w{0,9})\.1\b|\u03c9|\\?omega", "w"),
        (r"\\(?:bar|overline) ?\{? ?w\}?|\bw(?:[\u0304\u0305]|_?bar|\^\{2\}|\*\*2)", "w^2"),
        (r"\b[wa] ?\+ ?1\b|\b1 ?\+ ?[wa]\b", "w^2"),
        (
            r"\\(?:begin|end)\{\w+\*?\}(?:\{[lcr| ]+\})?|\\(?:hline|left|right|otimes)|\\\\|[$&]",
            " ",
        ),
        # Python and Stim.
        (r"(?:\b\w{1,9}\.)?\b(?:array|matrix|pauli(?:string|list)?)\((?:gf\(\d\),)?", "("),
        (r"dtype ?= ?[\w.'\"<]+|^mpp\b", ""),
        (r"\btrue\b", "1"),
        (r"\bfalse\b", "0"),
    )
]
_NUMBER = re.compile(r"([0-3])(?:\.0*)?(?:e\+0+)?", re.I | re.A)
_DIGITS = re.compile(r"[0-3.]+")
_GF4 = re.compile(r"[wa](\^?2)?", re.I | re.A)
_SPARSE = re.compile(rf"[+-]?(?:{FACTOR.pattern})+", re.I | re.A)


# The reader asks about each line several times in a row, so a small cache saves most of the work.
@lru_cache(maxsize=16)
def without_syntax(text: str) -> str:
    """A row without the syntax of the program that printed it, except for brackets."""
    for pattern, replacement in _SPELLINGS:
        text = pattern.sub(replacement, text)
    return text.strip()


def unwrapped(text: str) -> str:
    """A row without its brackets and quotation marks, in which X_{3} and X[3] become X3."""
    text = re.sub(r"(?<=[xyz])_?[\[({](\d+)[\])}]", r"\1", text, flags=re.I)
    return re.sub(r"(?<=[+-])\s+", "", re.sub(r"[\[\](){}\"'\u2297]", " ", text)).strip()


def depth(text: str) -> int:
    """The square brackets that a text leaves open."""
    return text.count("[") - text.count("]")


@lru_cache(maxsize=16)
def words(text: str) -> list[str]:
    return re.findall(r"[^\s,;|*\u00b7]+", unwrapped(text))


def symbols(row: list[str]) -> list[int] | None:
    """The digits 0 to 3 and the elements of GF(4), or None if there is anything else."""
    # NumPy prints ... for what it leaves out.
    if "..." in row and sum(bool(_NUMBER.fullmatch(word)) for word in row) > 1:
        return None
    found = []
    for word in row:
        if number := _NUMBER.fullmatch(word):
            found.append(int(number[1]))
        elif _DIGITS.fullmatch(word):
            found += map(int, word.replace(".", "0"))
        elif power := _GF4.fullmatch(word):
            found.append(OMEGA_SQUARED if power[1] else OMEGA)
        else:
            return None
    return found


def is_sparse(word: str) -> bool:
    return bool(_SPARSE.fullmatch(word))


def is_index(word: str) -> bool:
    return bool(re.fullmatch(r"\+?[0-9]{1,9}", word))


def is_data(row: list[str]) -> bool:
    """Whether these words are a row. A row with a typing error counts, lest it pass for a title."""
    characters = "".join(row).lower()
    if not characters or "#" in characters:
        return bool(characters)
    # The share is low enough for one wrong character in three, and too high for most words.
    if max(sum(c in kind for c in characters) for kind in ("ixyz_+-", "01.")) >= 0.6 * len(
        characters
    ):
        return True
    known = [bool(PAULI.fullmatch(w) or is_sparse(w) or w.isdigit() or symbols([w])) for w in row]
    opens_with_a_word = not known[0] and re.match(r"[^\W\d]{3}", row[0])
    return 2 * sum(known) > len(row) and not opens_with_a_word


def matrix_rows(text: str) -> list[str]:
    """The rows of numbers on one line, as in [[1, 1], [0, 1]] or [1 1; 0 1] or 1111, 0011."""
    if symbols(words(text)) is None and not all(map(is_index, words(text))):
        return [text]
    for separator, least in (r"[\])}][\s,;]*[\[({]", 2), (";", 2), (",", 4):
        parts = [part for part in re.split(separator, text) if words(part)]
        if len(parts) > 1 and all(len(symbols(words(p)) or words(p)) >= least for p in parts):
            return parts
    return [text]


def number(value: float) -> str:
    """A matrix entry as text. A number above 9 gets a sign, so that 10 is not read as two bits."""
    return f"{int(value):+}" if value > 9 else str(int(value))

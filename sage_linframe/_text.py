"""Words for messages, and names made safe for LaTeX."""

from __future__ import annotations

import contextlib
import difflib
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import TypeVar

from .errors import LinframeError, ModelError

T = TypeVar("T")

_GREEK_WORDS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega Gamma Delta Theta Lambda Xi Sigma Upsilon Phi Psi Omega"
)
GREEK = frozenset(_GREEK_WORDS.split())
_LOWERED = str.maketrans("₀₁₂₃₄₅₆₇₈₉₊₋", "0123456789+-")

# Each form is understood by LaTeX, MathJax and matplotlib alike.
_ESCAPES = {
    **{c: "\\" + c for c in "{}_%#$ "},
    **{c: "{" + c + "}" for c in "<>+-*=:,"},
    "&": r"\&",
    "\\": r"{\backslash}",
    "^": r"{\wedge}",
    "~": r"{\sim}",
    "'": r"{\prime}",
    '"': r"{\prime\prime}",
    "`": r"{\prime}",
}


def greek_word(character: str) -> str | None:
    """Return ``"alpha"`` for α, and so on; ``None`` for what is not a Greek letter."""
    found = re.fullmatch(
        r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(unicodedata.normalize("NFKC", character)[0], "")
    )
    if not found:
        return None
    word = found[2].lower().replace("lamda", "lambda")
    return word if found[1] == "SMALL" else word.capitalize()


def _escaped(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if not character.isprintable():
        return r"\ "
    if not character.isascii() and (word := greek_word(character)) in GREEK:
        return f"{{\\{word}}}"
    if "₀" <= character <= "₉":
        return f"{{}}_{{{unicodedata.digit(character)}}}"
    return character


def latex_text(text: object) -> str:
    """Return math-mode LaTeX that shows ``text`` upright and as it is, whatever characters it holds."""
    return r"\mathrm{" + "".join(map(_escaped, str(text))) + "}"


def symbol_parts(name: str) -> tuple[str, str] | None:
    """Return the stem and the subscript of a name such as ``k1``, ``k_on``, ``kcat`` or ``α2``, if it is one."""
    found = re.fullmatch(r"([^\W\d_]+?)(?:_(.+)|([\d+-].*))?", name.translate(_LOWERED))
    if not found:
        return None
    stem, subscript = found[1], found[2] or found[3] or ""
    if len(stem) == 1:
        stem = greek_word(stem) or stem
    elif stem[0] in "kKV" and len(stem) <= 4:
        stem, subscript = stem[0], stem[1:] + ("," if found[2] else "") + subscript
    return stem, re.sub(r"(?<=[^\W_])_(?=[^\W_])", ",", subscript)


def latex_symbol(name: str) -> str:
    """Return LaTeX for the name of a constant."""
    if (found := symbol_parts(name)) is None:
        return latex_text(name)
    stem, subscript = found
    head = "\\" + stem if stem in GREEK else stem if len(stem) == 1 else latex_text(stem)
    if not subscript:
        return head
    return f"{head}_{{{subscript if subscript.isascii() and subscript.isdigit() else latex_text(subscript)}}}"


def latex_rows(rows: Iterable[Iterable[str]], columns: str) -> str:
    """Return a LaTeX array; ``columns`` is its alignment, such as ``"rcl"``."""
    # The braces keep a row that opens with [S] from being read as an option of the line break.
    body = r" \\ ".join(" & ".join(f"{{{cell}}}" for cell in row) for row in rows)
    return rf"\begin{{array}}{{{columns}}} {body} \end{{array}}"


def printable(text: str) -> str:
    """Return ``text`` without the control characters by which a name could steer a terminal."""
    return "".join(c if c.isprintable() else " " for c in text)


def unbracketed(name: str) -> str:
    """Return ``L`` for the concentration ``[L]``, and any other name as it is."""
    return name[1:-1] if name[:1] + name[-1:] == "[]" else name


def shorten(text: object, width: int = 60) -> str:
    """Return ``text`` on one line, cut to ``width`` characters."""
    text = str(text)
    shown = printable(text[:width])
    return shown if len(text) <= width else shown[: width - 3] + "..."


def listing(items: Iterable[object], most: int = 8) -> str:
    """Return ``"a, b, c"``, or ``"a, b and 7 more"``."""
    items = list(items)
    shown = ", ".join(shorten(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def count(number: int, noun: str, plural: str | None = None) -> str:
    """Return ``"1 edge"`` or ``"2 edges"``."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def describe(error: BaseException) -> str:
    """Return an error of any kind as text, with the name of its class."""
    return f"{type(error).__name__}: {error}"


def unknown(kind: str, name: object, known: Iterable[object]) -> ModelError:
    """Return the error for a name that is not among ``known``, with the nearest one that is."""
    options = {shorten(option): option for option in known}
    text = shorten(name)
    near = [option for option in options if option.lower() == text.lower()]
    near = near or difflib.get_close_matches(text, options, n=1, cutoff=0.5)
    if near:
        hint = f"Did you mean {shorten(repr(options[near[0]]))}?"
    else:
        hint = f"The model has {listing(options) or 'none'}."
    return ModelError(f"unknown {kind} {shorten(repr(name))}. {hint}")


@contextlib.contextmanager
def located(what: str | None = None, *, file: str | None = None, line: int | None = None) -> Iterator[None]:
    """Give the errors raised within their place. A loop over every edge or value catches them itself, for speed."""
    try:
        yield
    except LinframeError as error:
        raise error._at(file=file, line=line, what=what) from None


def hashable(name: T, kind: str) -> T:
    """Return ``name`` if it can name a vertex, a site or another such ``kind`` of thing."""
    try:
        hash(name)
    except TypeError:
        raise ModelError(f"{shorten(repr(name))} cannot be a {kind}: it is not hashable.") from None
    return name

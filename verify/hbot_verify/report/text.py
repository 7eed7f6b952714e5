"""Plain text for terminals."""

import unicodedata
from collections.abc import Sequence

_SPELLINGS = {
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "−": "-",
    "‖": "||",
    "√": "sqrt",
    "♯": "#",
    "→": "->",
}
_SPELLINGS |= {"∞": "inf", "∘": "o", "∖": "\\", "′": "'", "×": "x", "–": "-", "≈": "~", "·": "*"}


def spelled_out(error: UnicodeError) -> tuple[str, int]:
    """A handler for codecs: δ₃ₖ ≤ γ becomes delta3k <= gamma."""
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


def _spelled(character: str) -> str:
    plain = unicodedata.normalize("NFKD", character)[0]
    name = unicodedata.name(plain, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower().replace("lamda", "lambda")
    if character in _SPELLINGS or plain in _SPELLINGS:
        return _SPELLINGS.get(character) or _SPELLINGS[plain]
    return plain if plain.isascii() else character.encode("ascii", "backslashreplace").decode()


def printable(text: str) -> str:
    """Control characters in a file's name or a port's output must not drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def columns(rows: Sequence[Sequence[object]]) -> str:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)

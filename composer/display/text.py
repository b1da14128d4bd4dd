"""Users' names, made safe for each place where a report puts them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    "−": "$-$",
    "–": r"\textendash{}",
    "≈": r"$\approx$",
    "×": r"$\times$",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


def printable(text: str) -> str:
    """The text on one line, without the control characters that steer a terminal or break XML."""
    return "".join(character if character.isprintable() else " " for character in text)


def shortened(text: str, length: int) -> str:
    """At most `length` characters. The middle goes, as labels tend to differ at their ends."""
    text = printable(text)
    if len(text) <= length:
        return text
    head = (length - 1) // 2
    return f"{text[:head]}…{text[head + 1 - length :]}"


def listed(names: Sequence[str], most: int = 6) -> str:
    """The first few names, and how many more there are."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def telling_digits(values: Iterable[float]) -> int:
    """How many digits to show of these values: more where they differ little."""
    finite = [value for value in values if math.isfinite(value)]
    least, most = min(finite, default=0), max(finite, default=0)
    if least == most:
        return 5
    closeness = max(-least, most) / (most - least)
    return min(12, 3 + math.ceil(math.log10(max(closeness, 100))))


def file_stem(text: str) -> str:
    """Lower-case letters, digits, `_` and `-` only, so that a name cannot leave its folder."""
    return re.sub(r"[^a-z0-9_]+", "-", text.lower()).strip("-")[:60]


def markdown(text: str) -> str:
    """Text that Markdown shows as it is. An underscore inside a word needs no escape."""
    special = r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(special, r"\\\g<0>", printable(text))


def latex(text: str) -> str:
    """Text that pdfLaTeX sets without further packages. What it has no glyph for becomes U+XXXX."""
    escaped = "".join(map(_latex_character, unicodedata.normalize("NFC", printable(text))))
    return re.sub(r"(?<=[-'])(?=[-'])", "{}", escaped)  # No ligatures such as -- and ''.


def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    parts = unicodedata.normalize("NFD", character)
    letter, accent = parts[0], parts[1:]
    if letter.isascii() and letter.isalpha() and accent in _ACCENTS:
        return f"\\{_ACCENTS[accent]}{{{letter}}}"
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.lower() if character.islower() else name.title()}$"
    return f"(U+{ord(character):04X})"

"""Short names for what has no name: the symbol of a closed cage, and the label of a shape.

A symbol lists a cage's face sizes in rising order, joined by dots, with no exponent of 1: `4.5^10.6^2`.
Different shapes can have one symbol, so a shape has a label made from its key: `shape-3fa9c2d1`.
Its family may stand before that: `8^4 shape-3fa9c2d1`.
"""

import re
from collections import Counter
from collections.abc import Iterable

from ringdb.shapes.bicycles import descriptor

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWER = str.maketrans(_RAISED, "0123456789")
_EXPONENT = re.compile(rf"([{_RAISED}]+)|\^\{{([0-9]+)\}}|\^\(([0-9]+)\)|<sup>([0-9]+)</sup>")
_LABEL = re.compile(r"(?:\d+\^\d+\s+)?shape[-_ ]([0-9a-f]{4,24})")
LABEL_DIGITS = 8
_LONGEST_SMILES = 24
"""A longer one can be neither read nor typed."""


def symbol_of(sizes: Iterable[int]) -> str:
    """The symbol of a cage whose faces have these sizes."""
    return _written(Counter(sizes))


def _written(faces: Counter[int]) -> str:
    return ".".join(f"{size}^{n}" if n > 1 else str(size) for size, n in sorted(faces.items()) if n)


def faces_in(symbol: str) -> dict[int, int]:
    """The number of faces of each size, for a symbol as ringdb writes it."""
    return {int(size): int(n or 1) for size, _, n in (term.partition("^") for term in symbol.split("."))}


def why_no_cage(symbol: str) -> str | None:
    """The reason why no closed cage has a symbol, where its faces alone tell."""
    faces = faces_in(symbol)
    if sum(size * n for size, n in faces.items()) % 2:
        return "each bond is on two faces, so their sizes add up to an even number"
    if faces[max(faces)] == 1:
        return "its one largest face is a sum of the others, so it is no relevant ring"
    return None


def parse_symbol(text: object) -> str | None:
    """A symbol as ringdb writes it, from one as people do, or None if the text is no symbol.

    It reads `5^12.6^2`, `[4^6.6^8]`, `5^12 6^2`, `5¹²6²`, `5^{12}6^{2}` and `4^35^66^3`. Some size
    recurs in every cage, so numbers that all differ, as in `5 12 6 2`, are left to the names.
    """
    if not isinstance(text, str):
        return None
    bare = re.sub(r"^[\[($](.*)[\])$]$", r"\1", without_noun(text)).replace("**", "^")
    bare = _EXPONENT.sub(lambda found: f"^{found[found.lastindex or 0].translate(_LOWER)} ", bare)
    faces = Counter[int]()
    for word in re.findall(r"[^\s.,·⋅•*]+", re.sub(r"\s*\^\s*", "^", bare)):
        if not re.fullmatch(r"[0-9]{1,9}(\^[0-9]{1,9})*", word) or not (terms := _terms(word)):
            return None
        for size, n in terms:
            faces[size] += n
    return _written(faces) if max(faces.values(), default=0) > 1 and min(faces) > 2 else None


def without_noun(text: str) -> str:
    """A name or a symbol without the word "cage", which people add or leave out.

    A letter keeps it, since P is a SMILES and "P cage" is not.
    """
    return re.sub(r"(?i)(?<=\S\S)[\s_-]+cages?$", "", text.strip())


def _terms(word: str) -> list[tuple[int, int]] | None:
    """Sizes and their numbers. Where an exponent runs into the next size, that is the least that rises."""
    first, *rest = word.split("^")
    size, terms = int(first), []
    for digits in rest[:-1]:
        cuts = [cut for cut in range(1, len(digits)) if digits[cut] != "0" and int(digits[cut:]) > size]
        if not cuts:
            return None
        terms.append((size, int(digits[: cuts[-1]])))
        size = int(digits[cuts[-1] :])
    return [*terms, (size, int(rest[-1]) if rest else 1)]


def label_of(smiles: str, key: str, name: str | None = None, family: str | None = None) -> str:
    """What to call a shape: its name, its descriptor, its family and label, a short SMILES, or its label."""
    label = f"shape-{key[:LABEL_DIGITS]}"
    plainly = f"{family} {label}" if family else smiles if len(smiles) <= _LONGEST_SMILES else label
    return name or descriptor(smiles) or plainly


def parse_label(text: object) -> str | None:
    """The start of the key that a label gives, or None if the text is no label."""
    found = _LABEL.fullmatch(text.strip().lower()) if isinstance(text, str) else None
    return found[1] if found else None

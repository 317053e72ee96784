"""What `load` says of how it read names, and of those that it could not read."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from ringdb.elements import SYMBOLS
from ringdb.options import LoadOptions
from ringdb.readers.naming.evidence import VIRTUAL, AtomType, Reading
from ringdb.readers.naming.spelling import spelling


def notes(
    kinds: Sequence[AtomType], read: list[Reading], found: np.ndarray, codes: np.ndarray, elements: np.ndarray
) -> list[str]:
    """The doubts, and how the names that could be either of two elements were read."""
    doubts = sorted({reading.doubt for reading in read if reading.doubt})
    either = {k: r.either for k, r in enumerate(read) if r.either and found[k] != VIRTUAL}
    if not either:
        return doubts
    odd = set(codes[elements != found[codes]].tolist())
    meanings: dict[str, set[int]] = defaultdict(set)
    for k, both in either.items():
        meanings[spelling(kinds[k].spelled).stem].update(both if k in odd else [found[k]])
    said = [
        f"{stem} as {' or '.join(SYMBOLS[element] for element in sorted(chosen))}"
        for stem, chosen in sorted(meanings.items())
        if [stem] != [SYMBOLS[element] for element in chosen]
    ]
    if not said:
        return doubts
    reading = (
        f"some atom names could be either of two elements, and are read from context: {listed(said, 20)}"
    )
    return [*doubts, f"{reading}. If that is wrong, give --types"]


def naming_advice(
    unknown: list[str], options: LoadOptions, *, numbered: bool, nested: bool, has_water: bool
) -> str:
    """How to name types that have no element. It guesses none, and asks for none of a virtual site."""
    water = "as in --types TYPE=O,TYPE=H"
    if options.water:
        return f"Name the oxygen and the hydrogen of water, {water}"
    if nested:
        return (
            "Some sites lie inside others, as the virtual sites of water do. "
            f"For water, give --water, and name only its oxygen and hydrogen, {water}"
        )
    if numbered and unknown[:2] in (["1"], ["1", "2"]):
        example = ",".join(f"{word[:20]}={symbol}" for word, symbol in zip(unknown, "CH", strict=False))
        otherwise = ", or give a --cutoff" if len(unknown) == 1 and options.cutoff is None else ""
        return f"Name them, as in --types {example}{otherwise}"
    blanks = ",".join(f"{word[:20]}=ELEMENT" for word in unknown[:4])
    return f"Name each, as in --types {blanks}" + ". With --water, only water needs elements" * has_water


def listed(words: Iterable[str], most: int = 8) -> str:
    """The first few words."""
    words = list(words)
    return ", ".join(word[:20] for word in words[:most]) + (", ..." if len(words) > most else "")

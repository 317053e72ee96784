"""Von Baeyer's descriptors of bicycles, such as `bicyclo[3.2.1]`: the atoms in their three bridges."""

import re

from ringdb.errors import UsageError

Bridges = tuple[int, ...]
_DESCRIPTOR = re.compile(
    r"bicyclo[\s-]*[\[(]\s*(\d{1,3})[.,] ?(\d{1,3})[.,] ?(\d{1,3})\s*[\])][\s-]*([a-z]*)"
)
_SMALL = dict(zip(range(4, 12), "but pent hex hept oct non dec undec".split(), strict=True))  # noqa: SIM905
_UNITS = ("", "hen", "do", "tri", "tetra", "penta", "hexa", "hepta", "octa", "nona")


def descriptor(smiles: str) -> str | None:
    """That of a shape, if it is a bicycle. A shape's SMILES is simple enough to read without RDKit."""
    if len(re.findall(r"%\d\d|\d", smiles)) != 4 or not re.fullmatch(r"[C()\d%]+", smiles):
        return None
    near: list[list[int]] = []
    path = [-1]
    closures: dict[str, int] = {}
    for token in re.findall(r"%\d\d|.", smiles):
        other = path[-1] if token == "C" else closures.pop(token, -1)
        if token in "()":
            path = [*path, path[-1]] if token == "(" else path[:-1]
        elif token == "C":
            path[-1] = len(near)
            near.append([])
        elif other < 0:
            closures[token] = path[-1]
        if other >= 0:
            near[other].append(path[-1])
            near[path[-1]].append(other)
    heads = [atom for atom, own in enumerate(near) if len(own) != 2]
    if [len(near[atom]) for atom in heads] != [3, 3]:
        return None
    bridges = []
    for atom in near[heads[0]]:
        before, length = heads[0], 0
        while atom not in heads:
            before, atom, length = atom, sum(near[atom]) - before, length + 1
        if atom == heads[0]:  # two rings that a chain joins
            return None
        bridges.append(length)
    return _written(tuple(bridges))


def parse_descriptor(text: object) -> Bridges | None:
    """The bridges that a descriptor gives, with or without the alkane's name. None if the text is none."""
    if not isinstance(text, str) or not (found := _DESCRIPTOR.fullmatch(text.strip().lower())):
        return None
    bridges, alkane = tuple(sorted(map(int, found.groups()[:3]), reverse=True)), found[4]
    if not bridges[1]:
        raise UsageError(f"{text.strip()} is no bicycle, since only one of its bridges can be empty")
    own = _alkane(sum(bridges) + 2)
    if alkane and own and alkane.replace("eicos", "icos") != own.replace("eicos", "icos"):
        raise UsageError(f"{_written(bridges)} has {sum(bridges) + 2} atoms, so it is {own}, not {alkane}")
    return bridges


def smiles_of(bridges: Bridges) -> str:
    """One spelling of the bicycle."""
    a, b, c = ("C" * length for length in bridges)
    return f"C12{a}C({b}1){c}2" if c else f"C12{a}C2{b}1"


def _written(bridges: Bridges) -> str:
    return "bicyclo[{}.{}.{}]".format(*sorted(bridges, reverse=True))


def _alkane(n: int) -> str | None:
    """The name of the chain of so many carbon atoms, below a hundred."""
    tens, units = divmod(n, 10)
    if n in _SMALL or tens > 9:
        return _SMALL.get(n) and f"{_SMALL[n]}ane"
    stem = {1: "dec", 2: "icos" if units < 2 else "cos", 3: "triacont"}.get(tens) or f"{_UNITS[tens]}cont"
    return f"{_UNITS[units]}{stem}ane"

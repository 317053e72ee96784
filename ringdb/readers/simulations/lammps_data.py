"""LAMMPS data files: `.data`, `.lmp`.

- The atom style is the one named after `Atoms #`. Unnamed, it is told from the columns if it is atomic,
  charge, bond, angle, molecular, full, sphere or dipole. Image flags may follow.
- Elements follow from type labels, comments in `Masses`, and the masses themselves.
- The `Bonds` section, if there is one, gives the bonds unless there is a --cutoff.
- The format does not say where the box is periodic, so it is taken to be so all round, except in z when it is
  at most 1 Å thick. Orthogonal, tilted and general triclinic boxes are read.
- Lengths are converted to Å if the first line states the units, as `write_data` does, and else taken as Å.
"""

import re
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from ringdb.errors import BadRecord
from ringdb.options import LoadOptions
from ringdb.readers.atom_table import Table, bonds_by_id, id_order, numbers
from ringdb.readers.cutting import check_atoms, cut_records, stated
from ringdb.readers.format import Format, Reader
from ringdb.readers.naming import AtomType, AtomTypes, Naming
from ringdb.readers.simulations.lammps_box import StatedBox, check_reduced_units, place
from ringdb.readers.streams import Input
from ringdb.structures import Description, Record, Structure

_HEADING = re.compile(rb"\n[ \t]*+([A-Z][\w-]*+(?:[ \t]++[A-Za-z]++)*+)[ \t]*+(?:#(.*))?(?=\n|\Z)")
_HEADER_LINE = re.compile(rb"^([^#\n]*?[\d.])[ \t]++([a-z][a-z \t]*+)(?:#.*)?$", re.MULTILINE)
_CLAIM = stated(rb"\n[ \t]*+(\d{1,18})[ \t]++atoms\b")
_COMMENT = re.compile(rb"#.*")


class _Style(NamedTuple):
    """Columns count from 0, which is the atom's id."""

    type: int
    x: int
    width: int | None
    """Without image flags. None if it varies."""


_STYLES = {
    "atomic": _Style(1, 2, 5),
    "full": _Style(2, 4, 7),
    "dipole": _Style(1, 3, 9),
    "spin": _Style(1, 2, 9),
    "dielectric": _Style(1, 3, None),
    "electron": _Style(1, 5, 8),
    "sph": _Style(1, 5, 8),
    "template": _Style(1, 5, 8),
    **dict.fromkeys(["charge", "dpd", "mdpd"], _Style(1, 3, 6)),
    **dict.fromkeys(["molecular", "bond", "angle"], _Style(2, 3, 6)),
    **dict.fromkeys(["sphere", "ellipsoid", "body", "peri", "edpd"], _Style(1, 4, 7)),
    **dict.fromkeys(["line", "tri", "bpm/sphere"], _Style(2, 5, 8)),
    **dict.fromkeys(["hybrid", "tdpd"], _Style(1, 2, None)),
}
_Header = dict[str, bytes]
"""The numbers before each keyword of the header."""


class _Section(NamedTuple):
    comment: str
    body: Table

    def without_comments(self) -> Table:
        return self.body._replace(text=_COMMENT.sub(b" ", self.body.text))


def _sniff(head: bytes) -> bool:
    return all(
        re.search(rb"\d[ \t]+%s\b" % words, head) for words in (rb"atoms", rb"(atom\s+types|xlo\s+xhi)")
    )


def _read(source: Input, options: LoadOptions) -> Reader:
    return partial(cut_records, source, options, claim=_CLAIM), partial(_parse, source.label, options)


def _parse(label: str, options: LoadOptions, record: Record) -> Structure:
    return Naming(label, options).finish(parse_with_types(label, options, record)[0])


@np.errstate(all="ignore")
def parse_with_types(label: str, options: LoadOptions, record: Record) -> tuple[Structure, dict[str, int]]:
    """The structure with its virtual sites, and the element (or 0) of each type, by number and by label."""
    title, header, sections = _split(record.data)
    count = _count(header, "atoms")
    check_atoms(count, options)
    if "Atoms" not in sections or "atoms" not in header:
        raise BadRecord("the number of atoms or the Atoms section is missing: the file is cut off or damaged")
    labels = _type_labels(sections)
    table = sections["Atoms"].without_comments()
    width = len(table.first_row())
    style = _style(sections["Atoms"].comment, table, header, labels.values())
    axes = range(style.x, style.x + 3)
    columns = table.read(count, width, {0: int, style.type: str} | dict.fromkeys(axes, float))
    warnings = table.check_end(alone=True)

    order = id_order(columns[0])
    timestep, units = re.search(r"timestep = (\d{1,18})\b", title), re.search(r"units = (\w+)", title)
    description = Description(title or None, int(timestep[1]) if timestep else None)
    structure = Structure(np.zeros(count, np.uint8), description, columns[0][order], warnings=warnings)
    positions = np.column_stack([columns[axis][order] for axis in axes])
    place(structure, positions, _box(header), units[1] if units else None)
    _add_bonds(structure, columns[0][order], _count(header, "bonds"), sections.get("Bonds"))
    check_reduced_units(structure, units[1] if units else None, options.cutoff)

    naming, declared, words = Naming(label, options), _declared_types(sections, labels), columns[style.type]
    used = [declared.get(word, AtomType(word)) for word in words.distinct]
    found = naming.assign(structure, AtomTypes(used, words.codes[order]), first=True)
    by_type = dict(zip(declared.values(), naming.of_types(list(declared.values())), strict=True))
    by_type |= zip(used, found, strict=True)
    return structure, {word: by_type[kind] for word, kind in (declared | {k.type: k for k in used}).items()}


def _split(text: bytes) -> tuple[str, _Header, dict[str, _Section]]:
    """The first line, the header, and the sections by name."""
    headings = list(_HEADING.finditer(text))
    ends = [*(heading.start() + 1 for heading in headings), len(text)]
    title, _, top = text[: ends[0]].partition(b"\n")
    header = {" ".join(words.decode().split()): values for values, words in _HEADER_LINE.findall(top)}
    sections, line = {}, 2 + top.count(b"\n")
    for heading, end in zip(headings, ends[1:], strict=True):
        name, body = " ".join(heading[1].decode().split()), Table(text[heading.end() : end], line)
        if name in sections and name in ("Atoms", "Bonds"):
            raise BadRecord(f"there are two {name} sections, and a data file holds one structure", line)
        sections[name] = _Section((heading[2] or b"").decode(errors="replace"), body)
        line += body.text.count(b"\n")
    return title.decode(errors="replace").strip(), header, sections


def _count(header: _Header, what: str) -> int:
    return numbers(header.get(what, b"0"), 1, f"the number of {what}", int)[0]


def _box(header: _Header) -> StatedBox | None:
    def values(keyword: str, count: int, default: bytes = b"") -> list[float]:
        return numbers(header.get(keyword, default), count, f"the box's {keyword}")

    if "avec" in header:
        cell = np.array([values("avec", 3), values("bvec", 3), values("cvec", 3, b"0 0 1")])
        return StatedBox(np.array(values("abc origin", 3, b"0 0 0")), cell)
    if not header.keys() & {"xlo xhi", "ylo yhi", "zlo zhi"}:
        return None
    bounds = np.array([values("xlo xhi", 2), values("ylo yhi", 2), values("zlo zhi", 2, b"-0.5 0.5")])
    return StatedBox.from_bounds(bounds, values("xy xz yz", 3, b"0 0 0"))


def _style(comment: str, table: Table, header: _Header, labels: Iterable[str]) -> _Style:
    width = len(table.first_row())
    name = re.sub(r"/(kk|omp|intel)$", "", next(iter(comment.lower().split()), ""))
    if style := _STYLES.get(name):
        if width < style.x + 3 or (style.width and width not in (style.width, style.width + 3)):
            raise BadRecord(f"the first atom has {width} columns, which does not fit the atom style {name}")
        return style
    types = {label.encode() for label in labels}
    n_types = _count(header, "atom types")
    sample = [words for _, words in table._replace(text=table.text[:1_000_000]).rows() if len(words) == width]

    def fits(style: _Style) -> bool:
        return width in (style.width, (style.width or 0) + 3) and all(
            (row[style.type] in types or _is_type_number(row[style.type], n_types))
            and all(word.lstrip(b"-").isdigit() for word in row[1 : style.type] + row[style.width :])
            for row in sample
        )

    charge, molecular = _STYLES["charge"], _STYLES["molecular"]
    ambiguous = fits(charge) and fits(molecular) and any(row[1] != row[2] for row in sample)
    if not ambiguous or "bonds" in header:
        for name in ("atomic", "full", "molecular", "charge", "sphere", "dipole"):
            if sample and fits(_STYLES[name]):
                return _STYLES[name]
    raise BadRecord(
        "the atom style cannot be told from the columns. Name it in the file, as in 'Atoms # charge'"
    )


def _is_type_number(word: bytes, n_types: int) -> bool:
    return word.isdigit() and len(word) < 10 and 1 <= int(word) <= (n_types or int(word))


def _type_labels(sections: dict[str, _Section]) -> dict[str, str]:
    section = sections.get("Atom Type Labels")
    rows = section.without_comments().rows() if section else ()
    return {words[0].decode(errors="replace"): words[-1].decode(errors="replace") for _, words in rows}


def _declared_types(sections: dict[str, _Section], labels: dict[str, str]) -> dict[str, AtomType]:
    """What the file says of each type, by its number and by its label."""
    number_of = {label: number for number, label in labels.items()}
    types = {number: AtomType(number, label) for number, label in labels.items()}
    for line in sections["Masses"].body.text.split(b"\n") if "Masses" in sections else ():
        values, _, comment = line.decode(errors="replace").partition("#")
        if words := values.split():
            number = number_of.get(words[0], words[0])
            (mass,) = numbers(" ".join(words[1:2]).encode(), 1, "a mass")
            types[number] = AtomType(number, labels.get(number) or next(iter(comment.split()), ""), mass=mass)
    return {label: types[number] for label, number in number_of.items()} | types


def _add_bonds(structure: Structure, ids: np.ndarray, count: int, section: _Section | None) -> None:
    table = section.without_comments() if section else Table(b"", 0)
    columns = table.read(count, 4, {2: int, 3: int}, what="bonds")
    if count:
        table.check_end(alone=False)  # Part of an id names another atom, so no doubt is allowed.
        structure.bonds = bonds_by_id(np.column_stack([columns[2], columns[3]]), ids)


FORMAT = Format("lammps-data", (".data", ".lmp", ".lammps"), "frames", _sniff, _read)

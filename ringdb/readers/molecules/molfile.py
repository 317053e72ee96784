"""MOL and SDF files, V2000 and V3000.

RDKit reads the connection table. The first line is the title, and the data fields are the properties.
"""

import re
from functools import partial

from ringdb.errors import BadRecord
from ringdb.options import Limits, LoadOptions
from ringdb.readers.cutting import check_atoms, cut_records, stated
from ringdb.readers.format import Format, Reader
from ringdb.readers.molecules import properties
from ringdb.readers.streams import Input
from ringdb.structures import Record, Structure

_COUNTS = re.compile(r"(?m)^[ \d]{6}[^\n]{0,40}[vV][23]000[ \t]*$")
_V3000_COUNTS = re.compile(r"(?m)^M  V30 +COUNTS +(\d{1,18})\d* +(\d{1,18})")
_END = re.compile(r"\nM  END[^\n]*")
_FIELD_NAME = re.compile(r">[^<]*+<(.*)>|>.*?(DT\d+)")


def _sniff(head: bytes) -> bool:
    lines = head.decode(errors="replace").split("\n", 6)[:6]
    return any(map(_COUNTS.match, lines)) or (b"\nM  END" in head and b"\n$$$$" in head)


def _read(source: Input, options: LoadOptions) -> Reader:
    records = partial(
        cut_records, source, options, after=rb"\$\$\$\$", claim=stated(_V3000_COUNTS.pattern.encode())
    )
    return records, partial(_parse, options)


def _parse(limits: Limits, record: Record) -> Structure:
    from ringdb.readers.molecules.rdkit_molecules import from_molblock

    text = record.data.decode(errors="replace")
    block, *rest = _END.split(text)
    if not rest:
        raise BadRecord("the molfile is cut off or damaged: it has no line `M  END`")
    if len(rest) > 1:
        raise BadRecord("several molfiles run together. Put a line `$$$$` after each")
    data, terminator, _ = rest[0].partition("\n$$$$")
    if not terminator and record.line != 1 and data.strip() and not data.endswith("\n\n"):
        raise BadRecord("the file is cut off within the data fields of its last molecule")
    _check_claims(block, limits)
    header, table = _split_header(block)
    title = header[0].strip() or None
    return from_molblock(f"\n{header[1]}\n\n{table}\nM  END\n", limits, title, _fields(data))


def _check_claims(block: str, limits: Limits) -> None:
    """RDKit allocates for the atoms that a V3000 table claims before it reads any."""
    for counts in _V3000_COUNTS.finditer(block):
        atoms, bonds = int(counts[1]), int(counts[2])
        check_atoms(atoms, limits)
        if atoms + bonds > block.count("\n"):
            raise BadRecord(f"the molfile claims {atoms:,} atoms and {bonds:,} bonds, and has fewer lines")


def _split_header(block: str) -> tuple[list[str], str]:
    """The three header lines and the rest. Editors lose a blank title, and add blank lines after `$$$$`."""
    lines = block.split("\n", 8)
    counts = next((k for k in (3, 2, 4, 1, 0, 5, 6, 7) if k < len(lines) and _COUNTS.match(lines[k])), 3)
    header = lines[:counts]
    while len(header) > 3 and not header[0].strip():
        del header[0]
    return ["", "", "", *header][-max(3, len(header)) :], "\n".join(lines[counts:])


def _fields(data: str) -> str | None:
    """Each field is a line `> <name>`, then the lines of its value, then a blank line."""
    fields: list[tuple[str, list[str]]] = []
    after_blank = True
    for line in data.split("\n"):
        name = _FIELD_NAME.match(line)
        if name and (after_blank or re.match(r"> +<", line)):
            fields.append((name[1] or name[2] or "", []))
        elif fields:
            fields[-1][1].append(line)
        after_blank = not line.strip()
    names = properties.distinct(name for name, _ in fields)
    return properties.from_texts(names, ("\n".join(lines).strip() for _, lines in fields))


FORMAT = Format("sdf", (".sdf", ".sd", ".mol", ".mdl"), "molecules", _sniff, _read)

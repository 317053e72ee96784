"""DIMACS graphs: a line `p edge NODES EDGES`, then a line `e U V` for each edge. Nodes count from 1.

The first comment is the title. Lines that describe nodes, geometry or known rings are ignored.
"""

import re
from functools import partial

import numpy as np

from ringdb.errors import BadRecord
from ringdb.options import Limits, LoadOptions
from ringdb.readers.cutting import check_atoms, cut_records, excerpt, stated
from ringdb.readers.format import Format, Reader
from ringdb.readers.graphs.building import DIRECTED, distinct_bonds, self_loop
from ringdb.readers.streams import Input
from ringdb.structures import Description, Record, Structure

_PROBLEM = re.compile(rb"(?m)^[ \t]*p[ \t]+[a-z]+[ \t]+(\d{1,18})[ \t]+(\d{1,18})\b")
_EDGE = re.compile(rb"\s*e\s+(\d{1,18})\s+(\d{1,18})(?:\s|$)")
_TITLE = re.compile(rb"(?m)^c[ \t]+(\S.*)")
_IGNORED = (b"", b"c", b"p", b"n", b"d", b"v", b"x", b"r")


def _read(source: Input, options: LoadOptions) -> Reader:
    return partial(cut_records, source, options, claim=stated(_PROBLEM.pattern)), partial(_parse, options)


def _parse(limits: Limits, record: Record) -> Structure:
    problems = _PROBLEM.findall(record.data)
    if len(problems) != 1:
        raise BadRecord(f"a DIMACS file has one line `p edge NODES EDGES`, and this one has {len(problems)}")
    n, m = map(int, problems[0])
    check_atoms(n, limits)
    lines = enumerate(record.data.split(b"\n"), 1)
    edges = [_edge(number, line, n) for number, line in lines if line.lstrip()[:1] not in _IGNORED]
    bonds = distinct_bonds(np.array(edges) - 1)
    # Some files list each edge in both directions, and count it once or twice.
    if m not in (len(edges), len(bonds)):
        raise BadRecord(f"the file announces {m:,} edges and has {len(edges):,}. It is cut off or damaged")
    title = _TITLE.search(record.data)
    description = Description(title=title[1].decode(errors="replace").strip() if title else None)
    return Structure(np.zeros(n, np.uint8), description, ids=np.arange(1, n + 1, dtype=np.int64), bonds=bonds)


def _edge(number: int, line: bytes, n: int) -> tuple[int, int]:
    match = _EDGE.match(line)
    if match is None:
        is_arc = line.split()[0] == b"a"
        reason = f"{DIRECTED}. Write edges as `e U V`" if is_arc else "expected an edge, as in `e 1 2`"
        raise BadRecord(reason, number, excerpt(line))
    a, b = int(match[1]), int(match[2])
    if not (1 <= a <= n and 1 <= b <= n):
        raise BadRecord(f"the edge names a node outside 1 to {n}", number, excerpt(line))
    if a == b:
        raise self_loop(a, number)
    return a, b


FORMAT = Format(
    "dimacs", (".dimacs", ".col", ".clq"), "graphs", lambda head: bool(_PROBLEM.search(head)), _read
)

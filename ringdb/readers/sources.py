"""Open what `load` is given: files, folders, standard input, data frames or Python objects."""

import itertools
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from ringdb.errors import BadRecord, RingdbError, UsageError, warn
from ringdb.options import LoadOptions
from ringdb.paths import FileName, expanded
from ringdb.readers.cutting import damaged, excerpt
from ringdb.readers.detect import dataset_name, detect, named_format
from ringdb.readers.format import Unrecognised
from ringdb.readers.molecules.data_frames import frame_source, is_data_frame, smiles_source
from ringdb.readers.molecules.table_layout import SAMPLE_ROWS, holds_smiles
from ringdb.readers.objects import is_missing, is_object, object_source
from ringdb.readers.simulations import lammps_data
from ringdb.readers.simulations.cp2k_cell import with_cells
from ringdb.readers.simulations.lammps_processors import joined
from ringdb.readers.simulations.topology import Topology
from ringdb.readers.streams import Input
from ringdb.structures import Record, Source, Structure


def open_sources(inputs: Any, options: LoadOptions, *, tolerant: bool = False) -> list[Source]:
    """One source for each file, or a single one for Python objects.

    `inputs` is a path, a folder, `-` for standard input, a data frame, an RDKit Mol, ASE Atoms or a NetworkX
    graph, or an iterable of one of these. No file stays open, however many there are. If `tolerant`, a
    file that cannot be opened gives a source with a `failure`.
    """
    is_iterable = isinstance(inputs, Iterable) or hasattr(inputs, "__getitem__")
    is_single = _is_path(inputs) or is_object(inputs) or is_data_frame(inputs) or not is_iterable
    if is_single:
        inputs = [inputs]
    # An RDKit supplier is its own iterator, and starts again whenever it is asked for one.
    items = (item for item in inputs)
    first = list(itertools.islice(items, 1))
    # The first texts tell SMILES from paths. Other objects are taken one by one, since they may change.
    while first and len(first) < SAMPLE_ROWS and (isinstance(first[-1], str) or is_missing(first[-1])):
        if not (more := list(itertools.islice(items, 1))):
            break
        first += more
    if not first:
        raise UsageError("there is nothing to load. Give files, a folder, or molecules, atoms or graphs")
    is_listed = isinstance(inputs, list | tuple)
    if is_data_frame(first[0]):
        return [frame_source(inputs if is_listed else itertools.chain(first, items), options)]
    if not is_single and _are_smiles(first):
        return [smiles_source(inputs, itertools.chain(first, items), options)]
    if not _is_path(first[0]):
        return [object_source(itertools.chain(first, items), len(inputs) if is_listed else None, options)]
    paths = [*first, *items]
    if len(paths) == 1 or not any(_is_path(path) and os.path.lexists(path) for path in paths):
        _refuse_smiles(paths[0])
    if not all(map(_is_path, paths)):
        raise UsageError(
            "paths and Python objects cannot be mixed in one load. Load them one after the other"
        )
    if paths.count("-") > 1:
        raise UsageError("standard input (-) can be read only once")
    attempt = partial(_attempt, options=options, topology=cache(partial(_read_topology, options)))
    sources = [source for path in paths for source in _open_path(path, attempt)]
    for source in sources:
        if source.failure and not tolerant:
            raise source.failure
    return joined(sources)


def _are_smiles(first: list[Any]) -> bool:
    texts = [item for item in first if not is_missing(item)]
    is_text = all(isinstance(text, str) and not isinstance(text, FileName) for text in texts)
    return is_text and not any(map(os.path.lexists, texts)) and any(map(holds_smiles, texts))


def _refuse_smiles(given: str | os.PathLike[str]) -> None:
    if isinstance(given, str) and given != "-" and not os.path.lexists(given) and holds_smiles(given):
        raise RingdbError(
            f"cannot read {given[:80]}: No such file or directory. "
            "To load SMILES, give a file of them, or from Python a list or a data frame of them"
        )


def _is_path(item: object) -> bool:
    return isinstance(item, str | os.PathLike)


def _open_path(given: str | os.PathLike[str], attempt: Callable[[Input], Source]) -> list[Source]:
    if os.fspath(given) == "-":
        return [attempt(Input(None))]
    path = expanded(given)
    try:
        if path.is_dir():
            return _open_folder(path, attempt)
        path.stat()
    except OSError as error:
        return [_failed(Input(path), RingdbError(f"cannot read {given}: {error.strerror}"))]
    return [attempt(Input(path))]


def _open_folder(folder: Path, attempt: Callable[[Input], Source]) -> list[Source]:
    sources, skipped = [], []
    for path in sorted(folder.iterdir(), key=natural_order):
        source = None if path.name.startswith(".") or not path.is_file() else attempt(Input(path))
        if source is None or isinstance(source.failure, Unrecognised):
            skipped.append(path.name)
        else:
            sources.append(source)
    if skipped:
        names = ", ".join(skipped[:10]) + (f" and {len(skipped) - 10} more" if len(skipped) > 10 else "")
        warn(f"skipped in {folder}, as hidden, a folder or of no known format: {names}")
    failure = RingdbError(f"{folder} holds no file of a known format. Name the files, or give --format")
    return sources or [_failed(Input(folder), failure)]


def _attempt(source: Input, options: LoadOptions, topology: Callable[[], Topology | None]) -> Source:
    try:
        return _open(source, options, topology)
    except UsageError:
        raise
    except RingdbError as error:
        if source.is_hasty:  # A slow pipe may not have given enough to go by.
            source.be_patient()
            return _attempt(source, options, topology)
        return _failed(source, error)


def _failed(source: Input, error: RingdbError) -> Source:
    record, files = damaged(BadRecord(str(error))), (source.path,) if source.path else ()
    records, parse = partial(iter, [record]), partial(_parse, None)
    return Source(source.label, "", "", "molecules", records, parse, lambda: 1.0, files=files, failure=error)


def natural_order(path: Path) -> tuple[list[str], str]:
    """Sorts `dump.900` before `dump.1000`, so that files of one frame each load in time order."""
    runs = itertools.groupby(path.name, str.isdigit)
    return ["".join(run).zfill(20 * digits) for digits, run in runs], path.name


def _open(source: Input, options: LoadOptions, topology: Callable[[], Topology | None]) -> Source:
    format = named_format(options.format) if options.format else detect(source)
    try:
        records, parse = format.read(source, options, *[topology()] if format.borrows else [])
    except BadRecord as error:
        raise RingdbError(f"cannot read {source.label}: {error}") from None
    header, column = getattr(parse, "header", b""), getattr(parse, "column", None)
    if isinstance(options.cell, str) and format.kind == "frames":
        records, parse = with_cells((records, parse), source, options.cell, options)
    return Source(
        label=source.label,
        name=dataset_name(source.path),
        format=format.name,
        kind=format.kind,
        records=partial(_records, records),
        parse=partial(_parse, parse),
        progress=source.progress,
        rereadable=source.rereadable,
        header=header,
        molecule_column=column,
        files=(source.path,) if source.path and source.rereadable else (),
        is_pipe=not source.rereadable,
    )


def _records(records: Callable[[], Iterator[Record]]) -> Iterator[Record]:
    try:
        yield from records()
    except BadRecord as error:
        yield damaged(error)


def _parse(parse: Any, record: Record) -> Structure:
    """Parse a record, and see that a reject says where it is and how it starts."""
    if isinstance(record.data, BadRecord):
        raise record.data
    try:
        return parse(record)
    except BadRecord as error:
        text = excerpt(record.raw) if error.text is None and record.line else error.text
        raise BadRecord(error.reason, error.line or record.line, text) from None


def _read_topology(options: LoadOptions) -> Topology | None:
    """The first structure in the file of --topology, which may have any format that names its atoms."""
    if options.topology is None:
        return None
    options_of_file = replace(options, topology=None, format=None, cell=None)
    source, *others = open_sources(options.topology, options_of_file)
    if others:
        raise RingdbError(f"--topology takes one file, and {options.topology} holds several")
    try:
        for record in itertools.islice(source.records(), 1):
            if source.format == lammps_data.FORMAT.name and isinstance(record.data, bytes):
                return Topology(*lammps_data.parse_with_types(source.label, options_of_file, record))
            structure = source.parse(record)
            return Topology(structure.with_sites or structure, {})
    except BadRecord as error:
        raise RingdbError(f"cannot read --topology {source.label}: {error}") from None
    raise RingdbError(f"--topology {source.label} holds no atoms")

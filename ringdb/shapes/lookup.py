"""The shape that a person means by a name, a descriptor, a label, a SMILES or an RDKit molecule."""

from difflib import get_close_matches
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from ringdb.errors import UsageError
from ringdb.shapes.bicycles import descriptor, parse_descriptor, smiles_of
from ringdb.shapes.named import Shape, by_key, by_name, plain
from ringdb.shapes.symbols import parse_label, parse_symbol

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

__all__ = ["Shape", "cage_symbol", "faces_of", "identify", "identify_in", "labelled"]


def identify(what: Any) -> Shape:
    """The shape of a name, an alias, a SMILES or an RDKit molecule.

    Elements, bond orders and side chains are ignored.
    """
    if isinstance(what, str):
        return _identify_text(what)
    from rdkit import Chem

    if not isinstance(what, Chem.Mol):
        raise UsageError(f"a shape is a name, a SMILES or an RDKit molecule, not {type(what).__name__}")
    return _identify_molecule(Chem.Mol(what))


def identify_in(connection: "DuckDBPyConnection", what: Any) -> Shape:
    """The shape as a catalogue spells it, since another RDKit may have written that. Labels work too."""
    if bridges := parse_descriptor(what):  # If it is stored, the engine need not start.
        query = (
            "SELECT shape, key, name, n_atoms, n_bonds FROM shapes WHERE n_atoms = $1 AND n_bonds = $1 + 1"
        )
        for row in connection.sql(f"{query} ORDER BY ALL", params=[sum(bridges) + 2]).fetchall():
            if parse_descriptor(descriptor(row[0])) == bridges:
                return by_key()[row[1]].shape._replace(smiles=row[0]) if row[1] in by_key() else Shape(*row)
    if not (start := parse_label(what)):
        shape = identify(what)
        query = "SELECT shape FROM shapes WHERE list_contains(?, key) ORDER BY key <> ?, key"
        rows = connection.sql(query, params=[[shape.key, *shape.other_keys], shape.key]).fetchall()
        return shape._replace(smiles=rows[0][0]) if rows else shape
    query = "SELECT shape, key, name, n_atoms, n_bonds FROM shapes WHERE starts_with(key, ?) ORDER BY ALL"
    rows = connection.sql(query, params=[start]).fetchall()
    stored = {row[1]: Shape(*row) for row in reversed(rows)}
    return stored[labelled(what, stored)]


def labelled(label: str, keys: Any) -> str:
    """The one of a catalogue's `keys` that a label stands for."""
    start = str(parse_label(label))
    found = sorted(key for key in keys if key.startswith(start))
    if not found:
        raise UsageError(f"this catalogue has no {label.strip()}. Give the shape's name or its SMILES")
    if len(found) > 1:
        raise UsageError(
            f"{label.strip()} could be several shapes, such as shape-{found[0]} or shape-{found[1]}"
        )
    return found[0]


@lru_cache(maxsize=4096)
def _identify_text(text: str) -> Shape:
    if symbol := parse_symbol(text):
        alike = [str(known.shape.name) for known in by_key().values() if known.symbol == symbol]
        advice = f", such as {' or '.join(map(repr, alike))}" if alike else ""
        raise UsageError(
            f"{symbol} is the symbol of closed cages, which may differ in shape. "
            f"Here, give a shape's name or its SMILES{advice}"
        )
    if plain(text) in by_name():
        return by_name()[plain(text)]
    if parse_label(text):
        raise UsageError(
            f"{text.strip()} is a label from a catalogue. Here, give the shape's name or its SMILES"
        )
    from ringdb.shapes.molecules import parsed

    if bridges := parse_descriptor(text):
        return _identify_molecule(parsed(smiles_of(bridges)))
    # Only a digit closes a ring, and without one a word such as sII is more likely meant as a name.
    if (mol := parsed(text.strip())) and any(map(str.isdigit, text.split()[0])):
        return _identify_molecule(mol)
    close = dict.fromkeys(str(by_name()[name].name) for name in get_close_matches(plain(text), by_name()))
    names = ", ".join(sorted(str(known.shape.name) for known in by_key().values()))
    advice = f"Did you mean {' or '.join(close)}?" if close else f"The names are: {names}"
    fault = (
        "is no named shape, and as a SMILES has no ring" if mol else "is neither a named shape nor a SMILES"
    )
    raise UsageError(f"{text!r} {fault}. {advice}")


def _identify_molecule(mol: Any) -> Shape:
    from ringdb.shapes.molecules import named_skeleton

    if shape := named_skeleton(mol):
        return shape
    from ringdb.shapes.reduction import shape_of_molecule

    return shape_of_molecule(mol)


def faces_of(shape: Shape) -> tuple[int, int] | None:
    """The ring size and number of faces of the polyhedron that a shape is on its own, if it is one."""
    if shape.key in by_key():
        return by_key()[shape.key].faces
    from ringdb.shapes.molecules import parsed
    from ringdb.shapes.reduction import faces_of_molecule

    return faces_of_molecule(parsed(shape.smiles))


def cage_symbol(shape: Shape) -> str | None:
    """The symbol of the closed cage that a shape is on its own, if it is one."""
    if shape.key in by_key():
        return by_key()[shape.key].symbol
    from ringdb.shapes.molecules import parsed
    from ringdb.shapes.reduction import symbol_of_molecule

    return symbol_of_molecule(parsed(shape.smiles))

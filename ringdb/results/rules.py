"""Pieces of SQL for the rules of `check`. Each finds the rows that are at fault."""

KEY = "dataset, structure"


def _key_and(columns: str) -> str:
    return f"{KEY}, {columns}" if columns else KEY


def steps(rows: str, ring: str) -> str:
    """A row for each atom of each ring, with its neighbours on that ring."""
    return f"""(
        SELECT {KEY}, {ring} AS ring, unnest(atoms) AS atom, unnest(atoms[2:] || atoms[:1]) AS next,
               unnest(atoms[-1:] || atoms[:-2]) AS previous
        FROM {rows})"""


def dangling(rows: str, table: str, columns: str = "") -> str:
    """The rows that match none of `table`."""
    return f"FROM {rows} AS found ANTI JOIN {table} USING ({_key_and(columns)})"


def repeated(table: str, columns: str = "") -> str:
    return f"SELECT {KEY} FROM {table} GROUP BY {_key_and(columns)} HAVING count(*) > 1"


def miscounted(table: str, stated: str, rows: str, columns: str = "", count: str = "count(*)") -> str:
    """The rows of `table` whose `stated` number is not that of the `rows` that belong to them."""
    keys = _key_and(columns)
    return f"""
        FROM {table} LEFT JOIN (SELECT {keys}, {count} AS counted FROM {rows} GROUP BY ALL) USING ({keys})
        WHERE {stated} IS DISTINCT FROM coalesce(counted, 0)"""


def unbonded(steps: str) -> str:
    ends = f"(SELECT {KEY}, least(atom, next) AS atom_a, greatest(atom, next) AS atom_b FROM {steps})"
    return dangling(ends, "bonds", "atom_a, atom_b")


def not_simple(table: str) -> str:
    return f"FROM {table} WHERE (size >= 3 AND len(atoms) = size AND list_unique(atoms) = size) IS NOT TRUE"


def misnamed_originals(table: str) -> str:
    """The rows whose `originals` disagree with the table of atoms."""
    return f"""
        FROM (SELECT {KEY}, unnest(atoms) AS atom, unnest(originals) AS named
              FROM {table} WHERE originals IS NOT NULL)
        LEFT JOIN atoms USING ({KEY}, atom) WHERE named IS DISTINCT FROM original"""

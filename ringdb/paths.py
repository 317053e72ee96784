"""Paths as people give them."""

import os
from pathlib import Path


def expanded(given: str | os.PathLike[str]) -> Path:
    """A path in which a leading `~` or `~user` is that home folder, unless it names something that is here.

    A `Path` has lost the `./` that would tell the two apart, so for one it is enough that its start is here.
    """
    text = os.fspath(given)
    is_here = os.path.lexists(text if isinstance(given, str) else text.partition(os.sep)[0])
    return Path(text if is_here else os.path.expanduser(text))


class FileName(str):
    """Text that names a file, as on the command line, even if it could be a SMILES."""

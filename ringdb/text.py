"""Make names and numbers fit to be shown."""

import re
from collections.abc import Iterable, Sequence

# Control characters, the marks that reorder a line, and what UTF-8 or XML cannot hold.
_ACTIVE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    r"""One line that XML can hold, and that a terminal shows and does not obey: an escape becomes `\x1b`."""
    return _ACTIVE.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))


def counted(n: int | str, noun: str, plural: str | None = None) -> str:
    """Such as `1 ring` or `1,200 rings`. A number that comes as text is left as it is."""
    number = n if isinstance(n, str) else f"{n:,}"
    return f"{number} {noun if number == '1' else plural or noun + 's'}"


def some_names(names: Sequence[str]) -> str:
    """A few names for a message, quoted."""
    more = f" and {len(names) - 5} more" if len(names) > 5 else ""
    return ", ".join(map(repr, names[:5])) + more


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the closest choices, after a space, or nothing."""
    from difflib import get_close_matches

    close = get_close_matches(word, list(choices))
    return f" Did you mean {' or '.join(map(repr, close))}?" if close else ""

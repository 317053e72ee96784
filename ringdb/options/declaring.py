"""What the declaration of an option holds, and the base class that parses each on construction."""

from collections.abc import Callable
from dataclasses import field, fields
from enum import Enum
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from ringdb.errors import UsageError

Given = TypeVar("Given")
Parsed = TypeVar("Parsed")
Wider = Callable[[Any, Any], Any]
"""From two stored values, the one that gives all that either does. Raises `ValueError` if there is none."""


class Option(Generic[Given, Parsed]):
    """The annotation of an option. It tells type checkers what a caller may give, and what is read back."""

    if TYPE_CHECKING:

        def __get__(self, instance: object, owner: type | None = None) -> Parsed: ...

        def __set__(self, instance: object, value: Given) -> None: ...


class Group(Enum):
    """The headings of `load --help`, in order."""

    INPUT = "Input"
    BONDS = "Atoms and bonds"
    BOX = "The box"
    RESULTS = "What to compute"
    RUNNING = "Running"
    LIMITS = "Limits"


class Decides(Enum):
    """What an option has a say in. One that decides rows is stored, and must not change within a dataset."""

    NO_ROWS = "no rows"
    ROWS = "rows"
    # `compare` also warns when these two differ between datasets.
    BONDS = "bond rules"
    SEARCH = "ring searches"


class Value(NamedTuple):
    """A kind of value, as the command line's text or from Python."""

    parse: Callable[[Any], Any]
    """Gives one form for all spellings, which it takes too. Raises `ValueError` or `TypeError`."""
    takes: str
    """What it accepts, for the error."""
    metavar: str = ""
    typed: Any = str
    """What the command line turns the text into first."""
    unset: Callable[[], Any] = lambda: None
    """The parsed form of None."""
    stored: Callable[[Any], Any] = lambda value: list(value) if isinstance(value, tuple) else value
    """The parsed form as JSON holds it."""
    names_file: bool = False
    """Whether a text is the path of a file, which is known by its content and not by its name."""


class Declaration(NamedTuple):
    """All that is known of one option."""

    name: str
    default: Any
    value: Value
    group: Group
    decides: Decides
    help: str
    off: Any
    """What it is for a dataset that was loaded before it existed."""
    flag: str
    wider: Wider | None
    """For a setting of a result: how a dataset that has one value takes another. None if it cannot."""

    def parse(self, given: Any) -> Any:
        """The parsed form, in which None stands for the default. Raises `UsageError`."""
        given = self.default if given is None else given
        try:
            return self.value.unset() if given is None else self.value.parse(given)
        except (ValueError, TypeError, OverflowError) as error:
            cause = f": {error}" if isinstance(error, UsageError) else ""
            raise UsageError(f"{self.flag} takes {self.value.takes}, not {given!r}{cause}") from None


def option(
    default: Any,
    value: Value,
    group: Group,
    decides: Decides,
    help: str,
    *,
    off: Any = None,
    flag: str = "",
    wider: Wider | None = None,
) -> Any:
    """Declare a field of a `Declared` dataclass. `off` and `flag` follow from the default and the name."""
    declared = Declaration("", default, value, group, decides, help, off, flag, wider)
    return field(default=default, metadata={"declared": declared})


@cache
def declarations(kind: Any) -> dict[str, Declaration]:
    """The options of a dataclass by name, in the order of their groups."""
    found = [
        declared._replace(name=each.name, flag=declared.flag or "--" + each.name.replace("_", "-"))
        for each in fields(kind)
        if (declared := each.metadata.get("declared"))
    ]
    return {each.name: each for each in sorted(found, key=lambda each: list(Group).index(each.group))}


class Declared:
    """A dataclass whose options hold their parsed forms, whatever spelling they were given in."""

    def __post_init__(self) -> None:
        for name, declared in declarations(type(self)).items():  # type: ignore[arg-type]
            object.__setattr__(self, name, declared.parse(getattr(self, name)))

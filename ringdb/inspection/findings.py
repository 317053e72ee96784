"""What `inspect` found, and how it reads."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ringdb.errors import UsageError
from ringdb.inspection.facts import FileFacts, Group, PairFacts, pair_name

if TYPE_CHECKING:
    from ringdb.pictures.style import Drawing

_WIDTH = 110
_FILES_SHOWN, _TYPES_SHOWN = 4, 12
_RECORD = {"molecules": "molecule", "frames": "structure", "graphs": "graph"}


@dataclass(frozen=True, repr=False)
class Inspection:
    """What some files hold, and how to load them. It prints as the command does."""

    groups: list[Group]
    commands: list[str]
    """One `ringdb load` command for each set of options that the files need."""
    warnings: list[str]
    """Those that concern no one group."""

    @property
    def command(self) -> str:
        """The last of the `commands`, and mostly the only one."""
        return self.commands[-1]

    @property
    def options(self) -> dict[str, Any]:
        """The keywords for `load`. Raises `UsageError` if the files need different ones."""
        if any(group.options != self.groups[0].options for group in self.groups):
            raise UsageError("these files need different options. Each of `groups` has its own")
        return dict(self.groups[0].options)

    @property
    def questions(self) -> list[str]:
        """What only the user can know. Until it is given, a command has a `?` in its place."""
        return [question for group in self.groups for question in group.questions]

    def figure(self) -> Drawing:
        """The pair distributions, as a Matplotlib figure."""
        from ringdb.inspection.drawing import draw

        return draw(self.groups)

    def __str__(self) -> str:
        blocks = [block for group in self.groups for block in _group_blocks(group)]
        blocks.append([_wrapped(f"Warning: {each}.") for each in self.warnings])
        heading = [f"These files need {len(self.commands)} commands:"] * (len(self.commands) > 1)
        return "\n\n".join("\n".join(block) for block in [*blocks, heading + self.commands] if block)

    __repr__ = __str__


def _group_blocks(group: Group) -> Iterator[list[str]]:
    shown = group.files if len(group.files) <= _FILES_SHOWN else group.files[: _FILES_SHOWN - 1]
    lines = [line for file in shown for line in _file_lines(file)]
    yield lines + [f"and {len(group.files) - len(shown):,} more files like these"] * (
        shown is not group.files
    )
    yield _pair_lines(group.pairs)
    said = list(group.notes)
    if group.network:
        atoms, bonds = map(_number, group.network)
        mean = " on average" * (sum(file.sampled for file in group.files) > 1)
        said.append(f"The network has {atoms} atoms and {bonds} bonds{mean}.")
    said += [f"Warning: {each}." for each in group.warnings]
    said += [f"Only you can know this: {each}." for each in group.questions]
    yield [_wrapped(each) for each in said]


def _file_lines(file: FileFacts) -> Iterator[str]:
    yield file.label
    if file.format is None or file.records is None:
        return
    count = f"about {float(f'{file.records:.2g}'):,.0f}" if file.estimated else f"{file.records:,}"
    sampled = f", {file.sampled:,} of them sampled" * (file.sampled < file.records)
    rows = {
        "format": file.format + ", with its own bonds" * (file.has_bonds and file.has_positions),
        "records": f"{count} {_RECORD[file.kind]}{'s' * (file.records != 1)}{sampled}",
        "column": file.column and f"{file.column} holds the molecules",
        "nodes" if file.kind == "graphs" else "atoms": _atoms(file),
        "types": len(file.types) <= _TYPES_SHOWN and ", ".join(map(" is ".join, file.types.items())),
        "cell": file.has_positions and _cell(file),
    }
    yield from (_wrapped(f"  {name:<9}{text}", indent=11) for name, text in rows.items() if text)


def _atoms(file: FileFacts) -> str:
    total = _number(sum(file.atoms.values())) + " on average" * (file.sampled > 1 and file.kind != "frames")
    if file.atoms.keys() <= {"X"}:
        return total
    if file.kind != "frames":
        return f"{total}, of {', '.join(file.atoms)}"
    parts = [f"{_number(count)} {'of ' * (' ' in name)}{name}" for name, count in file.atoms.items()]
    return f"{total}: " * (len(parts) > 1) + ", ".join(parts)


def _cell(file: FileFacts) -> str:
    if file.cell is None:
        return "none"
    lengths, angles = ([f"{round(value, 3):g}" for value in part] for part in (file.cell[:3], file.cell[3:]))
    skew = f", angles {', '.join(angles)}" * (set(angles) != {"90"})
    return f"{' x '.join(lengths)} Å{skew}, periodic in {file.periodic}"


def _pair_lines(pairs: list[PairFacts]) -> list[str]:
    rows = [("pair", "first peak", "first minimum", "coordination")]
    for (a, b), peak, minimum, coordination in pairs:
        if coordination is not None:
            around = [f"{coordination[0]:.2f} {b} round {a}", f"{coordination[1]:.2f} {a} round {b}"]
            rows.append(
                (pair_name((a, b)), f"{peak:.2f} Å", f"{minimum:.2f} Å", ", ".join(dict.fromkeys(around)))
            )
    widths = [max(len(row[k]) for row in rows) for k in range(3)]
    lines = [f"  {a:<{widths[0]}}  {b:>{widths[1]}}  {c:>{widths[2]}}  {d}" for a, b, c, d in rows]
    if without := [pair_name(each.pair) for each in pairs if each.coordination is None]:
        lines.append(_wrapped(f"  no first minimum within reach: {', '.join(without)}", indent=4))
    return lines[len(rows) == 1 :]


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 or value == round(value) else f"{value:.2g}"


def _wrapped(text: str, indent: int = 2) -> str:
    return textwrap.fill(
        text, _WIDTH, subsequent_indent=" " * indent, break_long_words=False, break_on_hyphens=False
    )

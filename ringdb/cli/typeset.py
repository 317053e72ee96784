"""Set the cells of a table as Markdown or LaTeX, in which all text stands for itself."""

import re
from collections.abc import Callable, Iterable, Iterator

Style = Callable[[list[str], Iterable[list[str]], list[bool]], Iterator[str]]
"""Gives the lines of a table from its header, its rows, and which of its columns hold numbers."""

# An underscore inside a word, and brackets that begin no link, mean nothing to Markdown.
_MARKDOWN = re.compile(r"[\\`*|<>&~$]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[:])|\[(?=[@^])|\^(?=\S*\^)")
_LATEX = str.maketrans(
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", '"': r"\textquotedbl{}", "±": r"$\pm$", "√": r"$\surd$"}
)
_SYMBOL = re.compile(r"(?:^|(?<= ))(\d+(?:\^\d+)?(?:\.\d+(?:\^\d+)?)*)(?= |$)")
_SYMBOL_COLUMNS = ("family", "symbol", "shape", "label")


def _markdown(header: list[str], rows: Iterable[list[str]], numeric: list[bool]) -> Iterator[str]:
    def line(cells: Iterable[str]) -> str:
        return "| " + " | ".join(_MARKDOWN.sub(r"\\\g<0>", cell) for cell in cells) + " |"

    yield line(header)
    yield line("---:" if is_number else "---" for is_number in numeric)
    yield from map(line, rows)


def _latex(header: list[str], rows: Iterable[list[str]], numeric: list[bool]) -> Iterator[str]:
    """A `tabular` that needs no package."""

    def line(cells: Iterable[str]) -> str:
        text = " & ".join(cells)
        return "{}" * text.startswith(("[", "*")) + text + r" \\"  # Else the `\\` before would take them.

    yield r"\begin{tabular}{" + "".join("r" if is_number else "l" for is_number in numeric) + "}"
    yield from (r"\hline", line(map(_latex_text, header)), r"\hline")
    setters = [_latex_symbols if name in _SYMBOL_COLUMNS else _latex_text for name in header]
    for row in rows:
        yield line(setter(cell) for setter, cell in zip(setters, row, strict=True))
    yield from (r"\hline", r"\end{tabular}")


def _latex_text(text: str) -> str:
    return re.sub(r"-(?=-)|[!?](?=`)", r"\g<0>{}", text.translate(_LATEX))  # No ligatures.


def _latex_symbols(text: str) -> str:
    """As `_latex_text`, but the powers of a family or a cage's symbol are raised."""
    return "".join(
        "$" + re.sub(r"\^(\d+)\.?", r"^{\1}", part) + "$" if k % 2 and "^" in part else _latex_text(part)
        for k, part in enumerate(_SYMBOL.split(text))
    )


STYLES: dict[str, Style] = {"markdown": _markdown, "latex": _latex}

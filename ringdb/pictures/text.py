"""Make names and numbers short enough for a picture."""

import re

from ringdb.text import printable

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def caption(text: object, width: int = 40) -> str:
    """Printable text, with its middle cut if it is too long for a picture."""
    shown = printable(text)
    half = (width - 1) // 2
    return shown if len(shown) <= width else f"{shown[:half]}…{shown[-half:]}"


def rounded(value: float | None) -> str:
    """Three significant digits, or the whole part where that is longer. Empty for None."""
    if value is None:
        return ""
    return (f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}").replace("-", "−")


def raised(symbol: str) -> str:
    """A family such as 6^3, with its power as a superscript."""
    return re.sub(r"\^(\d+)", lambda power: power[1].translate(SUPERSCRIPTS), symbol)

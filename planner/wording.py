"""Numbers in words, the same in notes, on the page and in the reports."""

from collections.abc import Sequence

MINUS = "−"


def number(value: float, decimals: int = 0) -> str:
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", MINUS)


def signed(value: float, decimals: int = 0) -> str:
    return ("+" if round(value, decimals) > 0 else "") + number(value, decimals)


def counted(amount: int, noun: str) -> str:
    """`counted(2, "link")` is "2 links"."""
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def length(value: float, unit: str) -> str:
    """A length in "km" or "hops", with a decimal only where it matters."""
    rounded = round(value, 1)
    if unit == "hops" and rounded == 1:
        return "1 hop"
    return f"{number(value, 0 if abs(rounded) >= 100 or rounded % 1 == 0 else 1)} {unit}"


def listing(items: Sequence[str], most: int = 3) -> str:
    """Items in a sentence: "a, b and c", or "a, b, c and 4 more", but never "and 1 more"."""
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most + 1 else items
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))

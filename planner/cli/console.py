"""Text for the terminal: results on standard output, notes and progress on standard error."""

import sys
from collections.abc import Sequence
from typing import Any

from tqdm import tqdm

# Text from a user's file must not move the cursor or recolour the terminal.
_CONTROLS = dict.fromkeys([*range(0x20), *range(0x7F, 0xA0)], " ")


def printable(text: str) -> str:
    return text.translate(_CONTROLS)


def say(*lines: str) -> None:
    for line in lines:
        print(printable(line))


def note(*lines: str) -> None:
    for line in lines:
        tqdm.write(printable(line), file=sys.stderr)


def progress_bar(description: str, total: float | None, **style: Any) -> tqdm:
    """A bar that shows only on a terminal, and clears itself."""
    return tqdm(desc=description, total=total, disable=None, leave=False, **style)


def table(rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """Indented lines of padded columns; `align` has a "<" or a ">" for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    layout = "".join(f"  {{:{side}{width}}}" for side, width in zip(align, widths, strict=True))
    return [layout.format(*row).rstrip() for row in rows]

"""Typst, which sets the PDF and turns SVG into pixels with no system library."""

import json
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Literal

import typst

from planner.resources import ASSETS

TEMPLATES = ASSETS / "report"
_SVG_UNITS_PER_INCH = 96


def typeset(
    template: str, data: object, format: Literal["pdf", "png"], ppi: float | None = None
) -> list[bytes]:
    """The PDF, or a PNG for each page. `data` goes in as JSON, so no text in it is ever markup."""
    text = json.dumps(data, ensure_ascii=False, default=vars).encode(errors="replace").decode()
    compiler = typst.Compiler(TEMPLATES / template, font_paths=_fonts(), sys_inputs={"data": text})
    output = compiler.compile(format=format, ppi=ppi)
    return output if isinstance(output, list) else [output or b""]


def rasterised(pictures: Sequence[str], scale: float = 1.0) -> list[bytes]:
    """A PNG for each SVG, with `scale` pixels to its unit. What is not drawn is transparent."""
    return typeset("pictures.typ", pictures, "png", _SVG_UNITS_PER_INCH * scale)


@cache
def _fonts() -> typst.Fonts:
    """Inter; for the scripts that it lacks, matplotlib's DejaVu and the system's own fonts."""
    dejavu = files("matplotlib") / "mpl-data" / "fonts" / "ttf"
    return typst.Fonts(font_paths=[str(TEMPLATES / "fonts"), str(dejavu)])

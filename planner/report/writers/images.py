"""The map on its own."""

from planner.report.model import Report
from planner.report.writers.typesetting import rasterised


def svg_bytes(report: Report) -> bytes:
    return _poster(report).encode()


def png_bytes(report: Report) -> bytes:
    return rasterised([_poster(report)], scale=2)[0]


def _poster(report: Report) -> str:
    cover = report.cover
    return report.maps.poster(cover.headline, f"{cover.title} · {cover.subtitle}")

"""Writing a network in a format that other tools read."""

from collections.abc import Callable
from pathlib import Path

from planner.catalog import with_positions
from planner.errors import InputError
from planner.files import PathLike, write_atomically
from planner.formats.geojson import geojson_bytes
from planner.formats.gnpy_workbook import gnpy_workbook_bytes
from planner.formats.graphml import graphml_bytes
from planner.formats.nodelink import node_link_bytes
from planner.model import Network

WRITE_FORMATS = {"graphml": ".graphml", "geojson": ".geojson", "json": ".json", "gnpy": ".xlsx"}
_WRITERS: dict[str, Callable[[Network], bytes]] = {
    ".graphml": graphml_bytes,
    ".geojson": geojson_bytes,
    ".json": node_link_bytes,
    ".xlsx": gnpy_workbook_bytes,
}


def network_bytes(network: Network, format: str) -> bytes:
    """The network in one of `WRITE_FORMATS`, given by its name or its suffix."""
    name = format.lower().removeprefix(".")
    writer = _WRITERS.get(WRITE_FORMATS.get(name, f".{name}"))
    if writer is None:
        raise InputError(
            f"A network cannot be written as {format!r}: choose from {', '.join(_WRITERS)}."
        )
    return writer(with_positions(network))


def write_network(network: Network, path: PathLike) -> None:
    """Write GraphML, GeoJSON, node-link JSON or a GNPy workbook, as the path's suffix says."""
    write_atomically(path, network_bytes(network, Path(path).suffix))

"""The NETWORK argument: a network's files, a built-in's name, or a saved plan or workspace."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from planner import formats
from planner.files import explained
from planner.model import Network, Scenario
from planner.storage import is_saved_file, load_workspace

_HEAD_BYTES = 65_536


def open_network(options: Namespace) -> tuple[Network, Scenario | None]:
    """The network, holding the demands to use, and its scenario if it came from a saved file."""
    path = Path(options.network[0])
    with explained("read", path):
        is_saved = len(options.network) == 1 and path.is_file() and is_saved_file(_head(path))
    if not is_saved:
        return formats.load_network(*options.network, demands=options.demands_file), None
    saved = load_workspace(path).scenario
    demands, notes = saved.demands, saved.network.notes
    if options.demands_file:
        demands, notes = formats.read_demands(options.demands_file, saved.network)
    return replace(saved.network, demands=demands, notes=notes), saved


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)

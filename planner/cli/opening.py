"""The NETWORK argument: a network's files, a built-in's name, or a saved plan or workspace."""

from argparse import Namespace
from dataclasses import replace

from planner import formats
from planner.model import Network, Scenario
from planner.storage import is_saved_path, load_workspace


def open_network(options: Namespace) -> tuple[Network, Scenario | None]:
    """The network, holding the demands to use, and its scenario if it came from a saved file."""
    path, *others = options.network
    if others or not is_saved_path(path):
        return formats.load_network(*options.network, demands=options.demands_file), None
    saved = load_workspace(path).scenario
    demands, notes = saved.demands, saved.network.notes
    if options.demands_file:
        demands, notes = formats.read_demands(options.demands_file, saved.network)
    return replace(saved.network, demands=demands, notes=notes), saved

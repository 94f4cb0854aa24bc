"""Opening networks, demands, candidates and site costs."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from planner.catalog import BUILT_INS, built_in, is_built_in
from planner.errors import InputError
from planner.files import PathLike
from planner.formats.assembly.ends import end_names, end_positions, snap_to_sites
from planner.formats.assembly.links import numbered, read_spans
from planner.formats.assembly.network import assembled, demands_in, renaming, tables_for
from planner.formats.names import quoted
from planner.formats.nodelink import is_graph, read_graph
from planner.formats.recognise import read_document
from planner.formats.site_index import SiteIndex, nearest
from planner.formats.tables.quantities import amounts
from planner.formats.tables.table import Document
from planner.formats.tables.vocabulary import KM_PER
from planner.formats.upload import Upload, opened
from planner.model import Demand, Link, Network

# A networkx graph is a source too; naming its class here would import networkx.
Source = PathLike | Upload | Any
_MOST_FILES = 20


def load_network(*sources: Source, demands: Source | None = None) -> Network:
    """A network from a built-in's name, a networkx graph, or files that together describe one.

    `demands` is a file whose demands replace the network's own. `Network.notes` lists all that
    was assumed, merged or skipped.
    """
    if not 1 <= len(sources) <= _MOST_FILES:
        raise InputError(f"A network is read from 1 to {_MOST_FILES} files, not {len(sources)}.")
    first, *others = sources
    if not _names_built_in(first):
        traffic = None if demands is None else _document(demands)
        return assembled([_document(source) for source in sources], traffic)
    network = built_in(str(first))
    files = others if demands is None else [demands]
    read = [read_demands(file, network) for file in files]
    if not read:
        return network
    return replace(
        network,
        demands=tuple(demand for found, _ in read for demand in found),
        notes=tuple(note for _, notes in read for note in notes),
    )


def read_demands(source: Source, network: Network) -> tuple[tuple[Demand, ...], tuple[str, ...]]:
    """The demands in a list, a matrix or a network file, and the notes on reading them."""
    notes: list[str] = []
    demands = demands_in(_document(source), SiteIndex(network.sites), notes)
    return tuple(demands), tuple(dict.fromkeys(notes))


def read_candidates(source: Source, network: Network) -> tuple[tuple[Link, ...], tuple[str, ...]]:
    """The links that growth may choose from, and the notes on reading them."""
    document, index = _document(source), SiteIndex(network.sites)
    notes, spans, renamed = list(document.notes), [], renaming(document, index)
    for table in tables_for(document, "candidates"):
        notes += table.notes
        names = [renamed.get(n, n) for pair in zip(*end_names(table), strict=True) for n in pair]
        snap_to_sites(names, end_positions(table), list(network.sites), index, notes)
        spans += read_spans(table, index.pairs(table, names[0::2], names[1::2], notes), notes)
    candidates = numbered(spans, "C", taken=[link.id for link in network.links])
    return tuple(candidates), tuple(dict.fromkeys(notes))


def load_demands(source: Source, network: Network) -> tuple[Demand, ...]:
    """The demands in a list, a matrix or a network file, between the sites of `network`."""
    return read_demands(source, network)[0]


def load_candidates(source: Source, network: Network) -> tuple[Link, ...]:
    """The candidates in a list of site pairs, each with its length if the file gives one."""
    return read_candidates(source, network)[0]


def load_site_costs(source: Source, network: Network) -> tuple[tuple[str, float], ...]:
    """(site id, cost) from a table with a column of sites and one called "Cost"."""
    document, index = _document(source), SiteIndex(network.sites)
    for table in document.tables:
        headless = table.headless and not table.has("weight")
        if column := table.first("b" if headless else "cost"):
            break
    else:
        raise InputError(f"{document.file}: it has no column of sites with one called 'Cost'.")
    names = table.texts("id", "site", "name", "city", "a")
    if table.has("name") and not all(map(index.matches, names)):
        names = table.texts("name")
    sites = index.pairs(table, names, names, [])
    costs: dict[str, float] = {}
    for row, cost in enumerate(amounts(table, column, "cost", KM_PER, [])):
        if sites[row][0] in costs:
            raise table.error(row, f"{quoted(names[row])} already has a cost")
        if cost is not None:
            costs[sites[row][0]] = cost
    return tuple(costs.items())


def _names_built_in(source: Source) -> bool:
    """A file of the same name comes first. A bare word that is neither gets both hints."""
    if not isinstance(source, str) or os.path.isfile(source):  # noqa: PTH113 (never raises)
        return False
    if (
        not is_built_in(source)
        and source.replace("-", "").isalnum()
        and not Path(source[:200]).exists()
    ):
        raise InputError(
            f"{quoted(source)} is neither a file nor a built-in network"
            f"{nearest(source, [*BUILT_INS, 'random-regular-50'])}."
        )
    return is_built_in(source)


def _document(source: Source) -> Document:
    return read_graph(source) if is_graph(source) else read_document(opened(source))

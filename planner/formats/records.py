"""A network as the named values that every written format carries."""

from typing import Any

from planner.formats.tables.table import CREATOR
from planner.model import Demand, Link, Network, Site

Record = dict[str, Any]


def about(network: Network) -> Record:
    return {
        "creator": CREATOR,
        "name": network.name,
        "coordinates": network.coordinates,
        "credit": network.credit,
        "multigraph": True,
    }


def site_record(site: Site, network: Network) -> Record:
    x, y = ("longitude", "latitude") if network.coordinates == "geographic" else ("x", "y")
    record = {"id": site.id, "name": site.name, x: site.x, y: site.y}
    return _given(record | {"estimated": site.estimated or None})


def link_record(link: Link) -> Record:
    return _given({"id": link.id, "source": link.a, "target": link.b, "length_km": link.length_km})


def demand_record(demand: Demand) -> Record:
    ends = {"source": demand.source, "target": demand.target}
    if demand.volume is None:
        return ends | {"lightpaths": int(demand.lightpaths)}
    return ends | {"volume_gbps": float(demand.volume)}


def _given(record: Record) -> Record:
    return {
        key: value if isinstance(value, str | bool) else float(value)
        for key, value in record.items()
        if value is not None
    }

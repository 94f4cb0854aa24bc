"""A workbook for GNPy's converter, which reads fixed rows and only the first columns.

What GNPy has no place for stands to the right of those columns or on other sheets, so the
workbook also reads back as the same network.
"""

from collections import Counter

from planner.formats.names import unique
from planner.formats.records import about
from planner.formats.sheets import Sheet, workbook_bytes
from planner.formats.workbook import ABOUT_SHEET
from planner.model import Network, Site

_NODES = (
    *("City", "State", "Country", "Region", "Latitude", "Longitude", "Type"),
    *("Booster_restriction", "Preamp_restriction", None, "Id", "Name", "X", "Y", "Estimated"),
)
_CABLE = ("Distance (km)", "Fiber type", "lineic att", "Con_in", "Con_out", "PMD", "Cable id")
_LINKS = ("Node A", "Node Z", *_CABLE, *_CABLE, "Link id")
_SERVICE = (
    *("route id", "Source", "Destination", "TRX type", "Mode", "System: spacing"),
    *("System: input power (dBm)", "System: nb of channels", "routing: disjoint from"),
    *("routing: path", "routing: is loose?", "path bandwidth", "Lightpaths"),
)
_DIRECTIONS = (None, None, "east cable (from a to z)", *[None] * 6, "west (from z to a)")

_Row = list[object]


def gnpy_workbook_bytes(network: Network) -> bytes:
    cities = _cities(network)
    links, joints = _links(network, cities)
    linked = {end for link in network.links for end in (link.a, link.b)}
    nodes = {site.id: _node(site, cities[site.id], network) for site in network.sites}
    title: list[_Row] = [[f"{network.name}, written by Netgraft"], [], [], []]
    sheets = {
        "Nodes": Sheet(_NODES, [nodes[s] for s in nodes if s in linked] + joints, title),
        "Links": Sheet(_LINKS, links, [*title[:3], _DIRECTIONS]),
    }
    if network.demands:
        services = [
            [str(number), cities[demand.source], cities[demand.target], *[None] * 8]
            + ([None, demand.lightpaths] if demand.volume is None else [demand.volume])
            for number, demand in enumerate(network.demands, start=1)
        ]
        sheets["Service"] = Sheet(_SERVICE, services, title)
    # GNPy refuses a site that no link reaches.
    if unlinked := [nodes[site] for site in nodes if site not in linked]:
        sheets["Unlinked sites"] = Sheet(_NODES, unlinked)
    (key, creator), *facts = about(network).items()
    sheets[ABOUT_SHEET] = Sheet((key, creator), facts)
    return workbook_bytes(sheets)


def _cities(network: Network) -> dict[str, str]:
    """GNPy knows a site by its name alone, so no name may mean two."""
    uses = Counter(label for site in network.sites for label in {site.id, site.name})
    cities = {}
    for site in network.sites:
        city = site.name if uses[site.name] == 1 else unique(f"{site.name} ({site.id})", uses)
        uses[city] += city != site.name
        cities[site.id] = city
    return cities


def _node(site: Site, city: str, network: Network, kind: str = "ROADM") -> _Row:
    on_globe = network.coordinates == "geographic"
    globe = [site.y, site.x] if on_globe else [None, None]
    plane = [None, None] if on_globe else [site.x, site.y]
    gap = [None] * 3
    return [city, *gap, *globe, kind, *gap, site.id, site.name, *plane, site.estimated or None]


def _links(network: Network, cities: dict[str, str]) -> tuple[list[_Row], list[_Row]]:
    """Rows of links, and of the fused joints that let GNPy tell parallel links apart."""
    rows: list[_Row] = []
    joints, pairs = [], set()
    taken = {*cities, *cities.values(), *(site.name for site in network.sites)}
    for link in network.links:
        a, b, km = cities[link.a], cities[link.b], link.length_km
        spans = [(a, b, km, link.id)]
        if frozenset((a, b)) in pairs:
            joint = unique(f"Joint {link.id}", taken)
            taken.add(joint)
            start = network.site_by_id[link.a]
            joints.append(_node(Site(joint, x=start.x, y=start.y), joint, network, "FUSED"))
            half = None if km is None else km / 2
            spans = [(a, joint, half, link.id), (joint, b, half, "")]
        pairs.add(frozenset((a, b)))
        rows += [[a, b, km, *[None] * 13, name or None] for a, b, km, name in spans]
    return rows, joints

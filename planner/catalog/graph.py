"""Who is next to whom. Plain Python, since importing a graph library would outlast the work."""

from planner.model import Network


def neighbours(network: Network) -> dict[str, list[str]]:
    """For each site, the far end of each of its links."""
    around: dict[str, list[str]] = {site.id: [] for site in network.sites}
    for link in network.links:
        around[link.a].append(link.b)
        around[link.b].append(link.a)
    return around


def parts(network: Network) -> list[list[str]]:
    """The groups of sites that can reach each other, each in the network's order."""
    around = neighbours(network)
    part_of: dict[str, list[str]] = {}
    groups = []
    for site in around:
        if site not in part_of:
            group = part_of[site] = []
            groups.append(group)
            waiting = [site]
            while waiting:
                for other in around[waiting.pop()]:
                    if other not in part_of:
                        part_of[other] = group
                        waiting.append(other)
        part_of[site].append(site)
    return groups

"""Private: reading and writing the files that network engineers have."""

from dataclasses import dataclass, replace
from io import BytesIO
from pathlib import Path
from typing import Any

from planner.catalog import built_in, is_built_in, with_positions
from planner.errors import InputError
from planner.model import Demand, Link, Network, Site


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes


def _open(source: Any) -> Upload:
    if isinstance(source, Upload):
        return source
    try:
        return Upload(Path(source).name, Path(source).read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}.") from None


def _rows(upload: Upload) -> list[list[str]]:
    return [line.split() for line in upload.content.decode().splitlines() if line.strip()]


def _links(rows: list[list[Any]], prefix: str) -> tuple[Link, ...]:
    return tuple(
        Link(f"{prefix}{n}", row[0], row[1], float(row[2]) if row[2:] else None)
        for n, row in enumerate(rows, start=1)
    )


def load_network(*sources: Any) -> Network:
    if isinstance(sources[0], str) and is_built_in(sources[0]):
        return built_in(sources[0])
    upload = _open(sources[0])
    name = Path(upload.name).stem
    if upload.content.startswith(b"\xd0\xcf"):
        from python_calamine import load_workbook

        book = load_workbook(BytesIO(upload.content))
        nodes: Any = book.get_sheet_by_name("Nodes").to_python()[5:]
        sites = tuple(Site(row[0], x=row[3], y=row[2]) for row in nodes)
        links = _links(book.get_sheet_by_name("Links").to_python()[5:], "L")
        return Network(sites, links, name=name, coordinates="geographic")
    head, *rows = _rows(upload)
    sites = tuple(Site(str(n + 1)) for n in range(int(head[0])))
    return with_positions(Network(sites, _links(rows, "L"), name=name))


def read_demands(source: Any, network: Network) -> tuple[tuple[Demand, ...], tuple[str, ...]]:
    ids = [site.id for site in network.sites]
    rows = _rows(_open(source))[1:]
    return tuple(Demand(ids[int(a) - 1], ids[int(b) - 1]) for a, b in rows), ()


def read_candidates(source: Any, network: Network) -> tuple[tuple[Link, ...], tuple[str, ...]]:
    ids = [site.id for site in network.sites]
    links = _links(_rows(_open(source))[1:], "C")
    return tuple(replace(c, a=ids[int(c.a) - 1], b=ids[int(c.b) - 1]) for c in links), ()


def load_demands(source: Any, network: Network) -> tuple[Demand, ...]:
    return read_demands(source, network)[0]


def load_candidates(source: Any, network: Network) -> tuple[Link, ...]:
    return read_candidates(source, network)[0]

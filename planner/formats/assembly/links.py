"""Links from the rows that list them."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from planner.formats.names import listed, quoted, unique
from planner.formats.tables.quantities import amounts
from planner.formats.tables.table import Table
from planner.formats.tables.vocabulary import KM_PER
from planner.model import Link
from planner.wording import counted

GNPY_DEFAULT_KM = 80.0


class Span(NamedTuple):
    """A link as a row gives it; the id may be missing or repeated."""

    id: str
    a: str
    b: str
    km: float | None


def read_spans(table: Table, ends: list[tuple[str, str]], notes: list[str]) -> list[Span]:
    """Without loops, and with both directions of a link as one."""
    rows = zip(table.texts("id"), ends, _lengths(table, notes), strict=True)
    spans = [Span(name, a, b, km) for name, (a, b), km in rows]
    if loops := [span.a for span in spans if span.a == span.b]:
        notes.append(
            f"Skipped {counted(len(loops), 'link')} from a site to itself, at "
            f"{listed(dict.fromkeys(loops))}."
        )
    spans = [span for span in spans if span.a != span.b]
    return spans if table.multigraph else _without_returns(spans, notes)


def numbered(spans: list[Span], prefix: str, taken: Collection[str] = ()) -> list[Link]:
    """Links with the file's ids where those are distinct, and numbers elsewhere."""
    uses = Counter(span.id for span in spans)
    uses.update(list(taken))
    return [
        Link(s.id if s.id and uses[s.id] == 1 else unique(f"{prefix}{n}", uses), s.a, s.b, s.km)
        for n, s in enumerate(spans, start=1)
    ]


def _lengths(table: Table, notes: list[str]) -> list[float | None]:
    column = table.first("length", "weight")
    lengths: list[float | None] = [None] * len(table)
    if column is not None:
        lengths = amounts(table, column, "length", KM_PER, notes)
        stated = set(lengths) - {None}
        if stated == {0.0} and len(table) > 1 and not table.multigraph:
            notes.append(f"{table.place}: every length is 0, so none was used.")
            lengths = [None] * len(table)
        elif stated == {1.0} and not table.has("length"):
            lengths = [None] * len(table)
        elif KM_PER.get(column.unit, 1.0) != 1.0:
            notes.append(f"Lengths in {quoted(column.header)} were converted to km.")
        elif not column.unit and not any(str(cell)[-1:].isalpha() for cell in column.cells if cell):
            notes.append(f"Lengths in {quoted(column.header)} name no unit and were taken as km.")
    if table.gnpy and (blank := lengths.count(None)):
        notes.append(f"Took {counted(blank, 'blank distance')} as 80 km, as GNPy does.")
        lengths = [GNPY_DEFAULT_KM if km is None else km for km in lengths]
    return lengths


def _without_returns(spans: list[Span], notes: list[str]) -> list[Span]:
    """Pair each A→B with a B→A: first those of equal length, then any."""
    kept: list[Span | None] = list(spans)
    unpaired, unequal = list(range(len(spans))), 0
    for by_length in (True, False):
        waiting: dict[tuple[object, ...], list[int]] = defaultdict(list)
        for row in unpaired:
            _, a, b, km = spans[row]
            key = km if by_length else None
            if not (outward := waiting.get((b, a, key))):
                waiting[a, b, key].append(row)
                continue
            first = outward.pop()
            stated = {length for length in (km, spans[first].km) if length is not None}
            kept[first] = spans[first]._replace(km=min(stated, default=None))
            kept[row] = None
            unequal += len(stated) > 1
        unpaired = sorted(row for rows in waiting.values() for row in rows)
    if merged := kept.count(None):
        differ = f"; where their lengths differ ({unequal:,}), the shorter is used" * bool(unequal)
        notes.append(f"Merged the two directions of {counted(merged, 'link')}{differ}.")
    return [span for span in kept if span is not None]


def folded_links(links: list[Link], amplifiers: set[str]) -> tuple[list[Link], set[str]]:
    """The links with the amplifiers that have exactly two folded in, and those amplifiers."""
    at: dict[str, set[int]] = defaultdict(set)
    for row, link in enumerate(links):
        at[link.a].add(row)
        at[link.b].add(row)
    joined, gone = dict(enumerate(links)), set()
    for site in (site for site in at if site in amplifiers and len(at[site]) == 2):
        keep, drop = sorted(at[site])
        first, second = joined[keep], joined[drop]
        far = second.b if second.a == site else second.a
        if far in (first.a, first.b):  # The last site of a ring would leave a loop.
            continue
        known = first.length_km is not None and second.length_km is not None
        km = (first.length_km or 0.0) + (second.length_km or 0.0) if known else None
        a, b = (far if end == site else end for end in (first.a, first.b))
        joined[keep] = replace(first, a=a, b=b, length_km=km)
        del joined[drop]
        at[far] ^= {keep, drop}
        gone.add(site)
    return list(joined.values()), gone

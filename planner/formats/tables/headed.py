"""Lists under a row of column names, with the titles, units and totals that surround them."""

import re
from itertools import pairwise

from planner.formats.tables.grid import Grid, Row, column_of
from planner.formats.tables.quantities import is_number
from planner.formats.tables.table import Kind, Table, is_blank, ranked
from planner.formats.tables.vocabulary import GBPS_PER, KM_PER, Field, compact, field_of
from planner.formats.wording import clean, listed

HEADER_ROWS = 40
_WIDEST_HEADER = 200
_MOST_TABLES = 20
_NAMES = {"id", "name", "site", "city"}
_POSITIONS = {"lat", "lon", "x", "y", "pos", "lat_lon"}
_PAIR_ROLES = {"id", "length", "weight", "volume", "rate", "lightpaths", "count"} | {
    end + part for end in "ab" for part in ("", "_name", "_lat", "_lon")
}
_ROLES = {"sites": _NAMES | _POSITIONS | {"type", "cost", "estimated"}, "pairs": _PAIR_ROLES}
_UNITS = {*KM_PER, *GBPS_PER, "deg", "degrees", "n", "s", "e", "w", "unit", "units", ""}
_TOTAL = re.compile(r"(?i)(?:grand |sub)?(?:totals?|sum|summe|gesamt)\b")
_REMARK = re.compile(r"(?i)#|\*|(?:notes?|source)\s*:|(?:\S+\s+){4}")


def headed_tables(grid: Grid) -> list[Table]:
    """The lists in the grid: usually one, but they may stand one below another."""
    start = best_header(grid.rows[:HEADER_ROWS])[1]
    if start is None:
        return []
    rows = grid.rows
    starts = [(0, start)]
    gaps = [n for n in range(start + 2, len(rows)) if rows[n].number > rows[n - 1].number + 1]
    for gap in gaps[:_MOST_TABLES]:
        header = gap + (len(rows[gap].filled) == 1 and gap + 1 < len(rows))
        repeated = rows[header].cells == rows[starts[-1][1]].cells
        if header > starts[-1][1] and not repeated and _says_much(rows[header]):
            starts.append((gap, header))
    bounds = pairwise([*starts, (len(rows), 0)])
    return [
        _table(grid, rows[top:header], rows[header], rows[header + 1 : end])
        for (top, header), (end, _) in bounds
    ]


def best_header(rows: list[Row]) -> tuple[int, int | None]:
    """How many columns the likeliest header names, and its index."""
    best: tuple[int, int | None] = (0, None)
    for index, row in enumerate(rows):
        fields = _fields(row)
        kind = _kind(fields)
        if kind is None or _is_lettered_link(row, rows[index + 1 :]):
            continue
        score = len(_ROLES[kind] & fields.keys()) + (kind == "pairs")
        if score > best[0]:
            best = (score, index)
    return best


def _fields(row: Row) -> dict[str, tuple[int, Field]]:
    cells = row.cells[:_WIDEST_HEADER]
    if any(map(is_number, cells[:2])):
        return {}
    fields: dict[str, tuple[int, Field]] = {}
    for index, found in ranked((index, field_of(cell)) for index, cell in enumerate(cells)):
        fields.setdefault(found.role, (index, found))
    return fields


def _kind(fields: dict[str, tuple[int, Field]]) -> Kind | None:
    ends = [bool({end, f"{end}_name", f"{end}_lat"} & fields.keys()) for end in "ab"]
    if all(ends):
        return "pairs"
    if _NAMES & fields.keys() and (_POSITIONS & fields.keys() or not any(ends)):
        return "sites"
    return None


def _is_lettered_link(row: Row, below: list[Row]) -> bool:
    """Whether a row such as "A,B" is a link between sites of those names."""
    names = [clean(cell) for cell in row.filled]
    if len(names) < 2 or any(len(name) > 1 and not is_number(name) for name in names):
        return False
    return (
        not below
        or any(map(is_number, names))
        or any(clean(cell) in names for other in below for cell in other.cells[:3])
    )


def _says_much(row: Row) -> bool:
    fields = _fields(row)
    spelled_out = sum(len(clean(row.at(index))) > 1 for index, _ in fields.values())
    return _kind(fields) is not None and spelled_out >= 2 and not any(map(is_number, row.cells))


def _table(grid: Grid, above: list[Row], header: Row, rows: list[Row]) -> Table:
    if rows and _is_units(rows[0], header):
        names = [f"{clean(cell)} {clean(rows[0].at(n))}" for n, cell in enumerate(header.cells)]
        named = [
            new if field_of(new) else old for old, new in zip(header.cells, names, strict=True)
        ]
        header, rows = Row(header.number, named), rows[1:]
    fields = _fields(header)
    kind = _kind(fields) or "pairs"
    fields = {role: found for role, found in fields.items() if role in _ROLES[kind]}
    keys = [fields[role][0] for role in ("a", "b", "a_name", "b_name") if role in fields]
    rows, skipped = _without_remarks(rows, header, keys)
    if grid.separator:
        _require_aligned(grid, header, rows)

    columns = {
        role: column_of(rows, index, clean(header.at(index)), found.unit)
        for role, (index, found) in fields.items()
    }
    table = grid.table(kind, rows, columns)
    titles = [clean(cell).lower() for row in [*above, header] for cell in row.filled]
    table.gnpy = any(title.startswith(("east cable", "lineic att")) for title in titles)
    used = {index for index, _ in fields.values()}
    unused = [
        clean(cell)
        for index, cell in enumerate(header.cells[:_WIDEST_HEADER])
        if index not in used and clean(cell) and any(row.at(index) != "" for row in rows[:1000])
    ]
    if unused:
        table.notes.append(f"{grid.place}: columns not used: {listed(dict.fromkeys(unused))}.")
    if skipped:
        table.notes.append(f"{grid.place}: totals and remarks skipped: {listed(skipped)}.")
    return table


def _is_units(row: Row, header: Row) -> bool:
    """Whether the row gives units, such as "km" under "Length", and nothing else."""
    measured = {"length", "volume", "rate", "lat", "lon"}
    under = [row.at(index) for role, (index, _) in _fields(header).items() if role in measured]
    return (
        any(clean(cell).strip("-") and compact(clean(cell)) in _UNITS for cell in under)
        and not any(map(is_number, row.cells))
        and all(compact(clean(cell)) in _UNITS for cell in under)
    )


def _without_remarks(rows: list[Row], header: Row, ends: list[int]) -> tuple[list[Row], list[str]]:
    kept, skipped = [], []
    alone = len(header.filled) == 1
    spelled_out = any(len(clean(cell)) > 1 for cell in header.cells)
    for position, row in enumerate(rows):
        if spelled_out and row.cells == header.cells:
            continue
        whole = bool(ends) and not any(is_blank(row.at(index)) for index in ends)
        if not whole:
            filled = row.filled
            words = [cell.strip() for cell in filled if isinstance(cell, str)]
            at_foot = position >= len(rows) - 3
            total = next((word for word in words if _is_total(word, bool(ends), at_foot)), "")
            remark = len(filled) == 1 and words and not alone and _REMARK.match(words[0][:200])
            if total or remark:
                skipped.append(total or words[0])
                continue
        kept.append(row)
    return kept, skipped


def _is_total(text: str, lacks_an_end: bool, at_foot: bool) -> bool:
    # A site may be called "Total Data Centre", so among sites only the bare word counts.
    return bool(
        _TOTAL.match(text) if lacks_an_end else at_foot and _TOTAL.fullmatch(text.rstrip(":"))
    )


def _require_aligned(grid: Grid, header: Row, rows: list[Row]) -> None:
    width = len(header.cells)
    for row in rows:
        if len(row.cells) > width and not all(map(is_blank, row.cells[width:])):
            raise grid.error(
                row,
                f"it has more cells than the header's {width}; put quotes around a name or "
                "number that holds the separator",
            )

"""Demands from the rows that list them."""

from planner.errors import InputError
from planner.formats.names import quoted
from planner.formats.tables.quantities import amounts, is_number
from planner.formats.tables.table import Column, Table
from planner.formats.tables.vocabulary import GBPS_PER
from planner.model import Demand
from planner.model.scenario import MAX_LIGHTPATHS
from planner.wording import counted


def read_demand_rows(table: Table, ends: list[tuple[str, str]], notes: list[str]) -> list[Demand]:
    """A row's number of lightpaths if it has one, else its volume, else one lightpath."""
    counts, volumes = _counts(table, notes), _volumes(table, notes)
    demands, loops, empty, blank, both = [], 0, 0, 0, 0
    for (source, target), count, volume in zip(ends, counts, volumes, strict=True):
        if source == target:
            loops += 1
        elif count == 0:
            empty += 1
        elif count is not None:
            demands.append(Demand(source, target, int(count)))
            both += volume is not None
        else:
            demands.append(Demand(source, target, volume=volume))
            blank += volume is None
    if sum(demand.lightpaths for demand in demands) > MAX_LIGHTPATHS:
        raise InputError(
            f"{table.place}: it has more than {MAX_LIGHTPATHS:,} lightpaths, which is the limit."
        )
    for number, remark in (
        (loops, "Skipped {} from a site to itself."),
        (empty, "Skipped {} for no lightpaths."),
        (blank if blank < len(demands) else 0, "Gave one lightpath each to {} with no amount."),
        (both, "Used the number of lightpaths, not the volume, of {}."),
    ):
        if number:
            notes.append(remark.format(counted(number, "demand")))
    pairs = {(demand.source, demand.target) for demand in demands}
    two_way = sum((target, source) in pairs for source, target in pairs) // 2
    if two_way and table.site_count is None:
        notes.append(
            f"Demands are listed in both directions for {counted(two_way, 'pair')} of sites; "
            "each is kept, and takes its own lightpaths."
        )
    return demands


def _counts(table: Table, notes: list[str]) -> list[float | None]:
    column = table.first("lightpaths", "count")
    if column is None:
        return [None] * len(table)
    counts = amounts(table, column, "number of lightpaths", {}, notes)
    for row, count in enumerate(counts):
        if count is not None and not count.is_integer():
            raise table.error(row, f"{quoted(column.cells[row])} lightpaths is not a whole number")
    return counts


def _volumes(table: Table, notes: list[str]) -> list[float | None]:
    columns = [column for role in ("volume", "rate", "weight") if (column := table.first(role))]
    # A column called just "Demand" may number or name the demands.
    columns = [c for c in columns if not _is_labels(c, rivals=len(columns) > 1)]
    if not columns:
        return [None] * len(table)
    column = next((column for column in columns if column.unit), columns[0])
    volumes = amounts(table, column, "volume", GBPS_PER, notes)
    how = "were converted to Gb/s" if GBPS_PER.get(column.unit, 1.0) != 1.0 else "are in Gb/s"
    if not column.unit:
        how = "were taken as Gb/s"
    notes.append(f"Demand volumes {how}; the line rate turns them into lightpaths.")
    return volumes


def _is_labels(column: Column, rivals: bool) -> bool:
    named = not any(is_number(cell) or str(cell).strip()[:1].isdigit() for cell in column.cells)
    return column.header.lower() == "demand" and (rivals or named)

"""The plan of each row, as a plan file, a map or a report."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from planner.report import write_report
from planner.storage import parse_workspace, save_plan
from planner.study.columns import Row
from planner.study.definition import Study


def write_exports(study: Study, rows: Sequence[Row], folder: Path) -> Iterator[Path]:
    """Files are numbered as the rows of the table are, from 1."""
    for number, row in enumerate(rows, start=1):
        if "plan_file" not in row:
            continue
        (plan,) = parse_workspace(row["plan_file"].encode(), f"The plan of row {number}").plans
        for ending in study.exports:
            path = folder / f"{study.name}-{number}.{ending}"
            (save_plan if ending == "json" else write_report)(plan, path)
            yield path

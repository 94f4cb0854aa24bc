"""The reference cases, read in place from `../shared`."""

import csv
import sys
from pathlib import Path
from typing import Any, NamedTuple

from planner import Scenario, load_candidates, load_demands, load_network

SHARED = Path(__file__).resolve().parents[2] / "shared"


class Case(NamedTuple):
    scenario: Scenario
    best_known: float

    def gap_percent(self, total_length: float) -> float:
        return 100 * (total_length / self.best_known - 1)


def require_shared() -> Path:
    if not SHARED.is_dir():
        sys.exit("This benchmark needs the reference cases in ../shared.")
    return SHARED


def reference_cases(group: str, count: int) -> list[Case]:
    folder = require_shared() / "reference"
    rows = csv.DictReader((folder / "cases.tsv").read_text().splitlines(), delimiter="\t")
    return [_case(folder, row) for row in [row for row in rows if row["group"] == group][:count]]


def _case(folder: Path, row: dict[str, Any]) -> Case:
    network = load_network(folder / row["network"])
    scenario = Scenario(
        network,
        load_demands(folder / row["demands"], network)[: int(row["m"])],
        task=row["command"],
        k=int(row["k"] or 0),
        routing=row["routing"],
        wavelengths=int(row["q"] or 1),
        keep=row["keep"] or "connected",
        candidates=row["candidates"] and load_candidates(folder / row["candidates"], network),
    )
    return Case(scenario, float(row["best_known"]))

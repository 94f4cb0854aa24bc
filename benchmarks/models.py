"""Decimation with the paper's layered BP against one layer, as Q varies."""

from dataclasses import replace
from statistics import mean

from benchmarks.cases import reference_cases
from benchmarks.tables import header, row
from planner import solve
from planner.engine import warm_up

# Group, Q, M: the load stays near what the wavelengths can carry.
JOBS = (
    ("conus-grow-k5", 1, 8),
    ("conus-grow-k5", 2, 16),
    ("conus-grow-k5", 4, 30),
    ("conus-grow-k5", 11, 60),
    ("rr-ed-k24", 10, 100),
)
INSTANCES = 5


def main() -> None:
    warm_up()
    header("Network", "Q", "M", "One layer: length, blocked, s", "Layered: length, blocked, s")
    for group, wavelengths, count in JOBS:
        scenarios = [
            replace(s, demands=s.demands[:count], wavelengths=wavelengths, method="decimation")
            for s, _ in reference_cases(group, INSTANCES)
        ]
        cells = []
        for model in ("one-layer", "layered"):
            plans = [solve(replace(scenario, bp_model=model)) for scenario in scenarios]
            figures = ((plan.total_length, len(plan.blocked), plan.seconds) for plan in plans)
            cells.append("{:,.0f}; {:.1f}; {:.1f}".format(*map(mean, zip(*figures, strict=True))))
        row(group, wavelengths, count, *cells)


if __name__ == "__main__":
    main()

"""What BP adds: greedy, BP alone, and swaps from each, given the same time in all."""

from dataclasses import replace
from statistics import mean

from benchmarks.cases import Case, reference_cases
from benchmarks.tables import header, row
from planner.engine import warm_up
from planner.engine.solving import prepare
from solver import planning
from solver.design.methods import first_design
from solver.design.refinement import annealed_designs
from solver.routing.prices import no_prices
from solver.watch import Watch

GROUPS = ("rr-k24", "rr-k40", "conus-prune-k15")
ALLOWANCES = (0.3, 1.0)


def attempt(case: Case, start: str, seconds: float | None) -> tuple[float, float]:
    """The gap and the time taken. Swaps run, if `seconds` is given, until that is up."""
    translation, settings = prepare(replace(case.scenario, method="decimation"), Watch())
    problem, watch = translation.problem, Watch(time_limit=seconds)
    before = planning.first_routes(problem, settings, watch)
    job, _ = planning.open_job(problem, before, settings, watch)
    best = first_design(job, start)
    if seconds:
        for design in annealed_designs(job, best, no_prices(problem), most_cycles=10**6):
            best = job.router("swaps").unlimited(design)
    return case.gap_percent(best.total), watch.seconds


def main() -> None:
    warm_up()
    groups = [reference_cases(group, 10) for group in GROUPS]
    header("Method", *GROUPS)
    for seconds in (None, *ALLOWANCES):
        for start, name in (("greedy", "greedy"), ("decimation", "BP")):
            cells = []
            for cases in groups:
                gaps, times = zip(*(attempt(case, start, seconds) for case in cases), strict=True)
                cells.append(f"{mean(gaps):+.2f}% in {mean(times):.2f} s")
            row(f"Swaps from {name}" if seconds else f"{name} alone", *cells)


if __name__ == "__main__":
    main()

"""A sparse integer program, assembled from arrays and solved by HiGHS."""

from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import ArrayLike

from solver.watch import Watch


@dataclass(frozen=True, eq=False)
class Answer:
    bound: float  # no solution under the cutoff costs less; infinite if there is none
    values: np.ndarray | None  # the best solution found
    finished: bool


class Program:
    """Minimise over columns between 0 and 1."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-7}
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def add_columns(
        self, cost: np.ndarray, integer: bool, least: np.ndarray | float = 0.0
    ) -> np.ndarray:
        count, first = len(cost), self._highs.getNumCol()
        columns = np.arange(first, first + count, dtype=np.int32)
        self._highs.addVars(count, np.zeros(count) + least, np.ones(count))
        self._highs.changeColsCost(count, columns, cost.astype(float))
        self._highs.changeColsIntegrality(count, columns, np.full(count, integer, np.uint8))
        return columns

    def add_rows(
        self, least: float, most: float, *terms: tuple[ArrayLike, np.ndarray, ArrayLike]
    ) -> None:
        """Each term is (row keys, columns, coefficients); entries with one key share a row."""
        spread = [np.broadcast_arrays(*term) for term in terms]
        keys, columns, values = (np.concatenate(part) for part in zip(*spread, strict=True))
        order = np.argsort(keys, kind="stable")
        starts = np.unique(keys[order], return_index=True)[1].astype(np.int32)
        self._highs.addRows(
            len(starts),
            np.full(len(starts), float(least)),
            np.full(len(starts), float(most)),
            len(order),
            starts,
            columns[order].astype(np.int32),
            values[order].astype(float),
        )

    def solve(self, cutoff: float, most_nodes: int | None, watch: Watch) -> Answer:
        highs = self._highs
        highs.setOptionValue("objective_bound", cutoff)
        highs.setOptionValue("time_limit", max(watch.seconds_left, 0.0))
        if most_nodes is not None:
            highs.setOptionValue("mip_max_nodes", most_nodes)

        def interrupt(event: highspy.HighsCallbackEvent) -> None:
            if watch.should_stop():
                event.interrupt()

        highs.cbMipInterrupt.subscribe(interrupt)
        highs.cbSimplexInterrupt.subscribe(interrupt)
        highs.run()
        highs.clearCallbacks()
        status, info = highs.getModelStatus(), highs.getInfo()
        statuses = highspy.HighsModelStatus
        if status in (statuses.kInfeasible, statuses.kObjectiveBound):
            return Answer(np.inf, None, True)
        if status == statuses.kTimeLimit:
            watch.should_stop()  # notes that the run was cut short
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        values = np.array(highs.getSolution().col_value) if found else None
        if status == statuses.kOptimal:
            return Answer(info.objective_function_value, values, True)
        halted = status in (statuses.kTimeLimit, statuses.kInterrupt, statuses.kSolutionLimit)
        return Answer(info.mip_dual_bound if halted else -np.inf, values, False)

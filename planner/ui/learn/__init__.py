"""Private: the Learn tab."""

from planner.ui.state.workbench import Workbench


class Learn:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench

    def html(self) -> str:
        return ""

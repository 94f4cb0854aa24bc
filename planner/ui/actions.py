"""What a visitor can do to the scenario and the view, by the name that the page's elements send.

An action gets the element's `data-args`, and then its value if it is a field. All are text.
"""

from collections.abc import Callable
from dataclasses import replace

from planner.errors import InputError
from planner.model import Link
from planner.ui.state import edits, questions, runs
from planner.ui.state.draft import Draft
from planner.ui.state.scene import Stage
from planner.ui.state.settings import parse_number, parse_setting
from planner.ui.state.work import Result
from planner.ui.state.workbench import Selection, Workbench

_VIEW_CHOICES = ("tab", "drawer", "overlay", "tool", "search")
_LINK_EDITS: dict[str, Callable[[Draft, Link], Draft]] = {
    "cut": lambda draft, link: edits.cut(draft, link.id),
    "restore": lambda draft, link: edits.restore(draft, link.id),
    "lock": lambda draft, link: edits.toggle_lock(draft, link.id),
    "drop": lambda draft, link: edits.drop_candidate(draft, link.id),
    "try": edits.try_link,
    "offer": edits.add_candidate,
    "require": edits.toggle_required,
    "forbid": edits.toggle_forbidden,
}
_DRAFT_EDITS: dict[str, Callable[[Draft], Draft]] = {
    "swap": edits.swap_coordinates,
    "flip": edits.flip_east_west,
    "clear-edits": edits.clear,
    "clear-locked": lambda draft: replace(draft, locked=()),
    "clear-candidates": lambda draft: replace(draft, candidates=(), required=(), forbidden=()),
    "clear-site-costs": lambda draft: replace(draft, site_costs=()),
}


class Actions:
    """Each `on_` method is the action of that name."""

    def __init__(self, bench: Workbench, stage: Stage) -> None:
        self._bench = bench
        self._stage = stage

    # The scenario

    def on_setting(self, name: str, text: str) -> None:
        draft = self._bench.draft
        values = {name: parse_setting(name, text)}
        if values == {"traffic": "listed"}:
            values["count"] = len(draft.listed)
        elif values == {"traffic": "uniform"}:
            values["count"] = len(draft.demands) or 1
        if values[name] != getattr(draft.settings, name):
            self._bench.edit(draft.with_settings(**values))

    def on_undo(self) -> None:
        self._bench.undo()

    def on_redo(self) -> None:
        self._bench.redo()

    # What-if edits

    def on_edit(self, name: str) -> None:
        self._edit(_DRAFT_EDITS[name](self._bench.draft))

    def on_link(self, name: str, link_id: str) -> None:
        self._edit(_LINK_EDITS[name](self._bench.draft, self._link(link_id)))

    def on_length(self, link_id: str, text: str) -> None:
        length = parse_number(text, "A length")
        self._edit(edits.set_length(self._bench.draft, self._link(link_id), length))

    def on_rename(self, site_id: str, name: str) -> None:
        self._edit(edits.rename_site(self._bench.draft, site_id, name))

    def on_demand(self, index: str, column: str, text: str) -> None:
        draft = self._bench.draft
        if column in ("source", "target"):
            value: object = edits.site_named(draft.network, text)
        else:
            number = parse_number(text, f"The {column}")
            value = int(number) if column == "lightpaths" and number.is_integer() else number
        self._edit(edits.change_demand(draft, int(index), **{column: value}))

    def on_delete_demand(self, index: str) -> None:
        self._edit(edits.delete_demand(self._bench.draft, int(index)))
        self._bench.selection = None

    def on_apply(self) -> None:
        if plan := self._bench.plan:
            self._edit(edits.apply(self._bench.draft, plan))

    def tap(self, hit: Selection | None, x: float, y: float) -> None:
        """A click on the map at the network coordinates (x, y), with the tool in hand."""
        bench, draft, held = self._bench, self._bench.draft, self._bench.selection
        first = held.key if held and held.kind == "site" else None
        second = hit.key if hit and hit.kind == "site" else None
        if bench.tool == "select":
            bench.param.update(selection=hit, first_row=None, search="")
            return
        if bench.tool == "site":
            self._edit(edits.add_site(draft, x, y))
            hit = Selection("site", bench.draft.network.sites[-1].id)
        elif first is None:
            bench.selection = hit if second else None
            return
        elif bench.tool == "move":
            self._edit(edits.move_site(draft, first, x, y))
            hit = held
        elif second in (None, first):
            return
        elif bench.tool == "demand":
            self._edit(edits.add_demand(draft, first, second))
            hit = Selection("demand", str(len(draft.demands)))
        else:
            link = edits.link_between(draft, first, second)
            self._edit(_LINK_EDITS["try" if bench.tool == "link" else "offer"](draft, link))
            hit = Selection("link", link.id)
        bench.param.update(selection=hit, tool="select", first_row=None)

    # Solving and playing

    def on_run(self) -> None:
        if self._bench.tab in ("compare", "sweep"):
            self._bench.tab = "plan"
        runs.run(self._bench)

    def on_stop(self) -> None:
        runs.stop(self._bench)

    def on_play(self) -> None:
        self._bench.player.toggle()

    def on_step(self, direction: str, size: str) -> None:
        self._bench.player.step(direction == "forward", size == "change")

    def on_seek(self, share: str) -> None:
        player = self._bench.player
        player.seek(float(share) * player.recording.duration)

    def on_speed(self, speed: str) -> None:
        self._bench.player.speed = float(speed)

    def on_compare(self) -> None:
        runs.compare(self._bench)

    def on_sweep(self) -> None:
        runs.sweep(self._bench)

    def on_sweep_to(self, text: str) -> None:
        self._bench.sweep_to = max(1, round(parse_number(text, "The last K")))

    def on_point(self, k: str) -> None:
        runs.open_point(self._bench, float(k))

    def on_cancel(self, task: str) -> None:
        if task in ("compare", "sweep"):
            self._bench.tasks.discard(task)

    def on_limit(self, name: str) -> None:
        if name in questions.LIMITS and (plan := self._stage.scene().plan):
            questions.limit(self._bench, plan, name)

    # Kept plans

    def on_tick(self, number: str) -> None:
        result, ticked = self._result(number), self._bench.compared
        others = tuple(each for each in ticked if each is not result)
        self._bench.compared = others if result in ticked else (*others[-1:], result)

    def on_open_result(self, number: str) -> None:
        self._bench.open_result(self._result(number))
        self._bench.tab = "plan"

    def on_forget(self, number: str) -> None:
        result = self._result(number)
        self._bench.kept = tuple(each for each in self._bench.kept if each is not result)

    # Looking

    def on_show(self, choice: str, value: str) -> None:
        bench = self._bench
        if choice in _VIEW_CHOICES:
            bench.param.update(**{"search": "", choice: value}, first_row=None)
        if choice == "overlay":
            bench.param.update(marginals=False, shading=None)
        if choice == "drawer":
            bench.tab = "plan"
        if choice == "tool" and value not in ("select", "move"):
            bench.selection = None

    def on_select(self, kind: str = "", key: str = "") -> None:
        """With no arguments, let go of the selection and the tool."""
        bench = self._bench
        if kind == "link" or kind == "site" or (kind == "demand" and key.isdecimal()):
            bench.selection = Selection(kind, key)
        else:
            bench.param.update(selection=None, tool="select")
        bench.first_row = None

    def on_rows(self, first: str) -> None:
        self._bench.first_row = max(0, int(first))

    def on_marginals(self) -> None:
        self._bench.marginals = not self._bench.marginals

    def on_theme(self, theme: str) -> None:
        self._bench.dark = theme == "dark"

    def on_dismiss(self) -> None:
        self._bench.notice = None

    def _edit(self, draft: Draft) -> None:
        # An edit can change how many links may go, so K is fitted again.
        self._bench.edit(draft.with_settings())

    def _link(self, link_id: str) -> Link:
        if link := self._stage.scene().links.get(link_id):
            return link
        raise InputError("That link is no longer on the map.")

    def _result(self, number: str) -> Result:
        for result in self._bench.results:
            if str(result.number) == number:
                return result
        raise InputError("That plan is no longer kept.")

"""What one link is worth to a plan, and what else could have been done."""

from dataclasses import dataclass
from typing import Literal

from planner import wording
from planner.analysis.difference import Move, moves
from planner.analysis.swaps import Swap, best_swap, changes_with, toggled
from planner.engine import obeys_rules
from planner.errors import InputError
from planner.model import Design, Link, Plan

Status = Literal["removed", "added", "kept", "candidate"]


@dataclass(frozen=True)
class Explanation:
    """The effect of removing or building `link`, with the plan's other changes in place.

    For a removed or added link that is the step which the plan took; for a kept link or a
    candidate, a step which it did not take. `allowed` says whether the scenario's rules permit
    that step. `alternative` is the best exchange found that reverses the plan's choice for `link`.
    """

    link: Link
    status: Status
    unit: str
    moves: tuple[Move, ...]
    allowed: bool
    alternative: Swap | None
    alternative_text: str

    @property
    def rerouted(self) -> tuple[Move, ...]:
        return tuple(move for move in self.moves if move.before and move.after)

    @property
    def blocked_change(self) -> int:
        return sum((move.after is None) - (move.before is None) for move in self.moves)

    @property
    def length_change(self) -> float:
        """The change in total length of the lightpaths that are carried either way."""
        return sum(
            move.after.weight * move.after.length - move.before.weight * move.before.length
            for move in self.moves
            if move.before and move.after
        )

    @property
    def worst(self) -> Move | None:
        """The rerouted lightpath whose length changes most."""
        return next(iter(self.rerouted), None)

    @property
    def effect_text(self) -> str:
        """The effect in a sentence or two."""
        verb = "Removing" if self.status in ("removed", "kept") else "Building"
        taken = self.status in ("removed", "added")

        def does(action: str) -> str:
            return f"{action}s" if taken else f"would {action}"

        effects = []
        if blocked := self.blocked_change:
            action = does("block" if blocked > 0 else "unblock")
            effects.append(f"{action} {wording.counted(abs(blocked), 'lightpath')}")
        if rerouted := self.rerouted:
            moved = wording.counted(len(rerouted), "lightpath")
            total = _longer_or_shorter(self.length_change, self.unit)
            effects.append(f"{does('move')} {moved}, {total or 'no longer'} in all")
        text = f"{verb} it {' and '.join(effects) or does('move') + ' no traffic'}."
        if (worst := self.worst) and worst.km and worst.ms:
            change = f"{wording.signed(worst.km)} km, {wording.signed(worst.ms, 2)} ms"
            text += f" The largest change is {change}."
        return (
            text
            if self.allowed
            else f"{text} On top of the plan, that would break the scenario's rules."
        )


def explain_link(plan: Plan, link_id: str) -> Explanation:
    """Explain any link of the network, or any candidate."""
    scenario = plan.scenario
    link, status = _find(plan, link_id)
    other = toggled(plan, link)
    taken = status in ("removed", "added")
    before, after = (other, plan) if taken else (plan, other)
    alternative = best_swap(plan, link, other)
    return Explanation(
        link=link,
        status=status,
        unit=scenario.unit,
        moves=moves(scenario.network, before, after),
        allowed=taken or obeys_rules(scenario, *changes_with(plan, [link])),
        alternative=alternative,
        alternative_text=_alternative_text(plan, link, status, alternative),
    )


def _find(plan: Plan, link_id: str) -> tuple[Link, Status]:
    groups: dict[Status, tuple[Link, ...]] = {
        "removed": plan.removed,
        "added": plan.added,
        "kept": plan.scenario.network.links,
        "candidate": plan.candidates or plan.scenario.candidates,
    }
    for status, links in groups.items():
        for link in links:
            if link.id == link_id:
                return link, status
    raise InputError(f"The plan has no link or candidate {link_id!r}.")


def _alternative_text(plan: Plan, link: Link, status: Status, swap: Swap | None) -> str:
    if swap is None:
        chosen = status in ("removed", "added") and plan.scenario.task != "route"
        return "No other link may take its place under the scenario's rules." if chosen else ""
    network = plan.scenario.network
    verb = "remove" if status in ("removed", "kept") else "build"
    if swap.undone == link:
        opening = f"The best alternative found is to {verb} {network.label(swap.instead)} instead"
    else:
        opening = f"The best exchange found is to {verb} it instead of {network.label(swap.undone)}"
    return f"{opening}: {_cost_text(plan, swap.design)}."


def _cost_text(plan: Plan, other: Design) -> str:
    """How `other` compares with the plan, in a few words."""
    if blocked := len(other.blocked) - len(plan.blocked):
        more = "more" if blocked > 0 else "fewer"
        return f"{wording.counted(abs(blocked), more + ' lightpath')} blocked"
    change = other.total_length - plan.total_length
    total = _longer_or_shorter(change, plan.scenario.unit)
    return f"routes {total} in all" if total else "equally good"


def _longer_or_shorter(change: float, unit: str) -> str:
    if abs(change) < 0.05:
        return ""
    return f"{wording.length(abs(change), unit)} {'longer' if change > 0 else 'shorter'}"

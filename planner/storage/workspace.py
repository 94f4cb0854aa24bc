"""A scenario with the plans kept beside it, and opening saved files of either kind."""

from dataclasses import dataclass
from pathlib import Path

import msgspec

from planner.errors import InputError
from planner.files import PathLike, explained
from planner.model import Plan, Scenario
from planner.model.sweep import SweepPoint
from planner.storage.document import (
    MAX_BYTES,
    Document,
    as_document,
    damaged,
    decode,
    encode,
    is_saved_file,
)
from planner.storage.plans import plan_document, read_plan

KIND = "netgraft-workspace"
# The bulky parts of a scenario. A plan leaves them out where they are the workspace's own.
_SHARED = ("network", "demands")
_HEAD_BYTES = 65_536


@dataclass(frozen=True)
class Workspace:
    """The current scenario, the kept plans (oldest first), and the points of a sweep over K."""

    scenario: Scenario
    plans: tuple[Plan, ...] = ()
    sweep: tuple[SweepPoint, ...] = ()

    def __post_init__(self) -> None:
        for field in ("plans", "sweep"):
            object.__setattr__(self, field, tuple(getattr(self, field)))

    def latest_plan(self, name: PathLike) -> Plan:
        if not self.plans:
            raise InputError(f"{name} holds a scenario but no plan; run it first.")
        return self.plans[-1]


@dataclass
class _StoredPoint:
    plan: Document
    capacity: int | None = None


@dataclass
class _StoredWorkspace:
    scenario: Document
    plans: list[Document]
    sweep: list[_StoredPoint]


def workspace_bytes(workspace: Workspace) -> bytes:
    def stored(plan: Plan) -> Document:
        document = plan_document(plan)
        for part in _SHARED:
            if getattr(plan.scenario, part) == getattr(workspace.scenario, part):
                del document["scenario"][part]
        return document

    body = _StoredWorkspace(
        scenario=as_document(workspace.scenario),
        plans=[stored(plan) for plan in workspace.plans],
        sweep=[_StoredPoint(stored(point.plan), point.capacity) for point in workspace.sweep],
    )
    return encode(KIND, as_document(body))


def parse_workspace(content: bytes, name: str) -> Workspace:
    """The workspace in a saved file called `name`. A plan file gives a workspace of one plan."""
    document = decode(content, name)
    try:
        if document.get("kind") == KIND:
            return _read_workspace(document)
        plan = read_plan(document)
    except (msgspec.ValidationError, InputError) as error:
        raise damaged(name, error) from error
    return Workspace(plan.scenario, (plan,))


def is_saved_path(path: PathLike) -> bool:
    """Whether there is a file at `path` that starts as a plan or a workspace does."""
    with explained("read", path):
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as file:
            return is_saved_file(file.read(_HEAD_BYTES))


def load_workspace(path: PathLike) -> Workspace:
    with explained("read", path), Path(path).open("rb") as file:
        content = file.read(MAX_BYTES + 1)
    return parse_workspace(content, str(path))


def load_plan(path: PathLike) -> Plan:
    """The verified plan in a plan file, or the latest one in a workspace file."""
    return load_workspace(path).latest_plan(path)


def _read_workspace(document: Document) -> Workspace:
    stored = msgspec.convert(document, _StoredWorkspace)
    scenario = msgspec.convert(stored.scenario, Scenario)
    shared = {part: stored.scenario[part] for part in _SHARED}

    def restored(plan: Document) -> Plan:
        own = msgspec.convert(plan.get("scenario"), Document)
        return read_plan(plan | {"scenario": shared | own})

    return Workspace(
        scenario,
        tuple(map(restored, stored.plans)),
        tuple(SweepPoint(restored(point.plan), point.capacity) for point in stored.sweep),
    )

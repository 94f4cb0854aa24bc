"""Private: plan files and workspace files. `docs/plan-file.md` describes both."""

from planner.storage.document import is_saved_file
from planner.storage.plans import plan_bytes, save_plan
from planner.storage.workspace import (
    Workspace,
    is_saved_path,
    load_plan,
    load_workspace,
    parse_workspace,
    workspace_bytes,
)

__all__ = [
    "Workspace",
    "is_saved_file",
    "is_saved_path",
    "load_plan",
    "load_workspace",
    "parse_workspace",
    "plan_bytes",
    "save_plan",
    "workspace_bytes",
]

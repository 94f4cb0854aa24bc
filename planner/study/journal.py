"""The record of finished jobs, which lets a study resume after any kind of stop."""

import json
import os
from pathlib import Path

from planner.files import explained
from planner.study.columns import Row


class Journal:
    """A JSON line for each finished job, on disk before the next result is taken.

    Studies that share a folder share the journal, and so each other's identical jobs.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / "journal.jsonl"
        self.rows: dict[str, Row] = {}
        with explained("write", self.path):
            folder.mkdir(parents=True, exist_ok=True)
            with self.path.open("a+b") as file:
                file.seek(0)
                content = file.read()
                if content and not content.endswith(b"\n"):
                    file.write(b"\n")
        for line in content.splitlines():
            try:
                entry = json.loads(line)
                self.rows[entry["job"]] = {"status": entry["row"]["status"]} | entry["row"]
            except (ValueError, KeyError, TypeError):
                continue  # Torn by a kill; that job runs again.

    def add(self, key: str, row: Row) -> None:
        with explained("write", self.path), self.path.open("ab") as file:
            file.write(json.dumps({"job": key, "row": row}).encode() + b"\n")
            file.flush()
            os.fsync(file.fileno())
        self.rows[key] = row

import csv
from pathlib import Path

import pytest

from planner.cli import main


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NETGRAFT_DEBUG", "1")


@pytest.fixture
def table():
    """Reads a table, less the one column that differs between runs."""

    def read(path):
        with Path(path).open(encoding="utf-8", newline="") as file:
            return [row | {"seconds": ""} for row in csv.DictReader(file)]

    return read


@pytest.fixture
def study(table):
    """Runs a study from its text, and gives its rows."""

    def run(text, *flags):
        Path("grid.toml").write_text(text, encoding="utf-8")
        assert main(["study", "grid.toml", "-o", "out", *flags]) == 0
        return table("out/grid.csv")

    return run

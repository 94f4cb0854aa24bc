import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from planner.cli import main

# A ring of six cities with three chords.
SITES = """name,latitude,longitude
Łódź,51.76,19.46
Warsaw,52.23,21.01
Gdańsk,54.35,18.65
Poznań,52.41,16.93
Wrocław,51.11,17.04
"Kraków, Balice",50.06,19.94
"""
LINKS = """from,to,km
Łódź,Warsaw,130
Warsaw,Gdańsk,340
Gdańsk,Poznań,300
Poznań,Wrocław,180
Wrocław,"Kraków, Balice",270
"Kraków, Balice",Łódź,260
Łódź,Poznań,210
Łódź,Wrocław,220
Warsaw,"Kraków, Balice",290
"""
DEMANDS = """source,target
Warsaw,Poznań
Gdańsk,"Kraków, Balice"
Łódź,Wrocław
Warsaw,Wrocław
Łódź,Gdańsk
"""


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def plan(self):
        assert self.status == 0, self.err
        return json.loads(Path("plan.json").read_text(encoding="utf-8"))


@pytest.fixture
def netgraft(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds sites.csv, links.csv and demands.csv."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NETGRAFT_DEBUG", "1")
    for name, text in {"sites": SITES, "links": LINKS, "demands": DEMANDS}.items():
        Path(f"{name}.csv").write_text(text, encoding="utf-8")

    def run(line, *more):
        status = main([*line.split(), *map(str, more)])
        return Outcome(status, *capsys.readouterr())

    return run

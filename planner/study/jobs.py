"""From a cell of the grid to a job that needs no files, so that any worker can run it."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import msgspec

from planner import formats
from planner.catalog import built_in, is_built_in, random_regular
from planner.errors import InputError
from planner.model import Demand, Network, Scenario
from planner.model.scenario import MAX_LIGHTPATHS
from planner.study.columns import Measure, Row
from planner.study.definition import SETTINGS, Cell, Study
from planner.traffic import random_demands

# Where the authors' folder keeps the network and the demands of each of the paper's families.
_PAPER = {
    "paper-conus60": ("Networks/CONUS60/CONUS60.txt", "Demands/CONUS60/PrdN60-{seed}.txt"),
    **{
        f"paper-rr-{sites}": (
            f"Networks/RandomRegular/RR3k{sites}-{{seed}}.txt",
            f"Demands/RandomRegular/PrdN{sites}-{{seed}}.txt",
        )
        for sites in (50, 100, 150, 200)
    },
}


@dataclass(frozen=True)
class Job:
    """`demand_list` extends the scenario's demands, and is what capacity is measured on."""

    scenario: Scenario
    measures: tuple[Measure, ...]
    demand_list: tuple[Demand, ...] = ()
    returns_plan: bool = False

    @cached_property
    def key(self) -> str:
        """Names the job by its content, so that an edited input file is never taken as done."""
        return hashlib.sha256(msgspec.json.encode(self)).hexdigest()[:20]

    def description(self) -> Row:
        scenario, network = self.scenario, self.scenario.network
        change = {"route": 0, "prune": -scenario.k, "grow": scenario.k}[scenario.task]
        return {
            "instance": network.name,
            "sites": len(network.sites),
            "links": len(network.links),
            "m": len(scenario.demands),
            "k": scenario.k,
            "designed_links": len(network.links) + change,
            "unit": scenario.unit,
        }


class JobMaker:
    """Makes the jobs of one study, reading each file once."""

    def __init__(self, study: Study, instances: Path | None = None) -> None:
        if instances and not (instances / "Networks").is_dir():
            raise InputError(f"{instances} does not hold the paper's Networks and Demands folders.")
        self._study, self._instances = study, instances
        self._once: Callable[..., Any] = cache(lambda load, *arguments: load(*arguments))

    def __call__(self, cell: Cell) -> Job:
        network, demands_file = self._instance(cell)
        settings = {field: cell[key] for key, field in SETTINGS.items() if key in cell}
        if "q" in cell:
            settings.setdefault("routing", "edge-disjoint")
        if "k_per_site" in cell:
            settings["k"] = round(cell["k_per_site"] * len(network.sites))
        if isinstance(cell.get("candidates"), int):
            settings["candidate_count"] = cell["candidates"]
        elif "candidates" in cell:
            settings["candidates"] = self._read(
                formats.load_candidates, cell, "candidates", network
            )
        if "site_costs" in cell:
            settings["site_costs"] = self._read(
                formats.load_site_costs, cell, "site_costs", network
            )
        scenario = Scenario(network, (), **settings)

        if "demands" in cell:
            listed = self._read(formats.load_demands, cell, "demands", network)
        elif demands_file:
            listed = self._once(formats.load_demands, demands_file, network)
        else:
            listed = network.demands
        count = cell.get("m", len(listed) or len(network.sites))
        capacity = "capacity" in self._study.measures
        if not listed:
            # Each lightpath takes a wavelength on some link, so this many can never all fit.
            beyond = min(scenario.wavelengths * (len(network.links) + scenario.k), MAX_LIGHTPATHS)
            drawn = max(count, beyond if capacity else 0)
            listed = self._once(random_demands, network, drawn, scenario.seed)
        if not 1 <= count <= len(listed):
            raise InputError(
                f"m must be from 1 to the {len(listed):,} demands listed, not {count}."
            )
        scenario = replace(scenario, demands=listed[:count])
        study = self._study
        return Job(scenario, study.measures, listed if capacity else (), bool(study.exports))

    def _instance(self, cell: Cell) -> tuple[Network, Path | None]:
        """The network, and the file of the demands that go with it, if there is one."""
        name, seed = _filled(cell, "network"), cell["seed"]
        if name in _PAPER and self._instances:
            network, demands = (self._instances / path.format(seed=seed) for path in _PAPER[name])
            return self._once(formats.load_network, network), demands
        if name == "paper-conus60":
            return self._once(built_in, "coronet-conus"), None
        if name in _PAPER:
            return self._once(random_regular, int(name.removeprefix("paper-rr-")), 3, seed), None
        path = self._study.folder / name
        source = name if is_built_in(name) and not path.is_file() else path
        return self._once(formats.load_network, source), None

    def _read(self, load: Callable[..., Any], cell: Cell, key: str, network: Network) -> Any:
        return self._once(load, self._study.folder / _filled(cell, key), network)


def _filled(cell: Cell, key: str) -> str:
    return cell[key].replace("{seed}", str(cell["seed"]))

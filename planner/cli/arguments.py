"""The grammar of the command line.

A flag that sets a `Scenario` field has that field as its `dest`, and is None when it is not given.
"""

import argparse
import difflib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from planner.errors import InputError
from planner.model import Scenario
from planner.model.scenario import CHOICES
from planner.resources import VERSION

COMMANDS = ("serve", "info", "route", "prune", "grow", "report", "study")
_NETWORK = "a network file (or its sites and links files), a built-in's name, or a saved plan"
_LINK = "its id, or SITE,SITE; may be repeated"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # Scripts would come to rely on abbreviations, which a new flag can make ambiguous.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]} (see `{self.prog} --help`).")


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """The options in `arguments`; `module` names the module of `planner.cli` that runs them."""
    first = arguments[0] if arguments else ""
    if first not in (*COMMANDS, "-h", "--help", "--version"):
        meant = difflib.get_close_matches(first, COMMANDS, n=1, cutoff=0.7)
        if meant and not Path(first).exists():
            raise InputError(f"There is no command or file {first!r}; did you mean {meant[0]}?")
        arguments = ["serve", *arguments]
    return build_parser().parse_args(arguments)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="netgraft",
        description="Plan which links to remove from, or add to, a backbone network.",
        epilog="With no command, netgraft opens the app. "
        "Exit status: 0 done, 2 bad input, 3 K cannot be reached.",
    )
    parser.add_argument("--version", action="version", version=f"netgraft {VERSION}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, module: str, purpose: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.")
        added.set_defaults(module=module)
        return added

    _add_serve(command("serve", "serve", "open the app in the browser"))
    _add_info(command("info", "info", "describe a network file"))
    _add_planning(command("route", "planning", "route demands on a network as it is"))
    _add_planning(command("prune", "planning", "choose the links to remove"), _add_pruning)
    _add_planning(command("grow", "planning", "choose the links to add"), _add_growth)
    _add_report(command("report", "report", "make a report from a saved plan"))
    _add_study(command("study", "study", "run a grid of scenarios, for a table and plots"))
    return parser


def _whole(least: int, most: float = float("inf")) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            span = f"{least} or more" if most == float("inf") else f"from {least} to {most}"
            raise argparse.ArgumentTypeError(f"must be a whole number, {span}, not {text}")
        return int(text)

    return convert


def _setting(group: Any, flag: str, field: str, purpose: str, **how: Any) -> None:
    """Add the flag for a field of `Scenario`, with the field's own choices and default."""
    default = getattr(Scenario, field)
    if field in CHOICES:
        how["choices"] = CHOICES[field]
        purpose += f": {', '.join(CHOICES[field])}"
    if default not in (None, ()):
        purpose += f" (default: {default})"
    group.add_argument(flag, dest=field, help=purpose, **{"metavar": "NAME", **how})


def _add_serve(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help=_NETWORK)
    add("--port", type=_whole(0, 65535), metavar="N", help="default: the first free one from 5006")
    add("--address", default="127.0.0.1", metavar="A", help="default: this machine only")
    add("--no-browser", action="store_true", help="do not open a browser")


def _add_info(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("network", nargs="+", metavar="NETWORK", help=_NETWORK)
    add("--demands", dest="demands_file", metavar="FILE", help="count these demands instead")
    add("--links", action="store_true", help="list every link with its id")
    add("--json", action="store_true", help="print JSON, for scripts")


def _add_planning(
    parser: argparse.ArgumentParser, add_task: Callable[[Any], None] | None = None
) -> None:
    parser.add_argument("network", nargs="+", metavar="NETWORK", help=_NETWORK)
    if add_task:
        add_task(parser.add_argument_group("design"))
    _add_traffic(parser.add_argument_group("demands"))
    _add_routing(parser.add_argument_group("routing"))
    _add_solver(parser.add_argument_group("solver"))
    _add_results(parser.add_argument_group("results"))


def _add_pruning(group: Any) -> None:
    size = group.add_mutually_exclusive_group()
    size.add_argument("-k", type=int, metavar="K", help="the number of links to remove")
    size.add_argument("--largest-k", action="store_true", help="remove as many as can be")
    _setting(group, "--keep", "keep", "what pruning preserves", metavar="RULE")
    _add_links(group, "--lock", "locked", "a link that must stay")


def _add_growth(group: Any) -> None:
    group.add_argument("-k", type=int, metavar="K", help="the number of links to add")
    group.add_argument(
        "--candidates",
        dest="candidate_sources",
        action="append",
        metavar="FILE|COUNT",
        help="links to choose from, or how many to generate (default: 60); may be repeated",
    )
    _add_links(group, "--require", "required", "a candidate that must be built")
    _add_links(group, "--forbid", "forbidden", "a candidate that must not be built")
    _setting(group, "--max-link-km", "max_link_km", "longest new link", type=float, metavar="KM")
    _setting(group, "--budget-km", "budget_km", "most new fibre in all", type=float, metavar="KM")


def _add_links(group: Any, flag: str, field: str, purpose: str) -> None:
    _setting(group, flag, field, f"{purpose}: {_LINK}", action="append", metavar="LINK")


def _add_traffic(group: Any) -> None:
    source = group.add_mutually_exclusive_group().add_argument
    source("--demands", dest="demands_file", metavar="FILE", help="default: the network's own")
    source("--random-demands", action="store_true", help="draw them, even if the network has some")
    group.add_argument(
        "-m",
        type=_whole(1),
        metavar="M",
        help="take the first M demands, or draw M where there are none (default: one per site)",
    )
    _setting(group, "--line-rate", "line_rate", "volume per lightpath", type=float, metavar="R")
    group.add_argument(
        "--allow-disconnected",
        action="store_const",
        const=True,
        help="list a demand that no path can serve as blocked, rather than refuse it",
    )


def _add_routing(group: Any) -> None:
    _setting(group, "--routing", "routing", "what routes may share", metavar="MODEL")
    purpose = "wavelengths per link; implies edge-disjoint routing"
    _setting(group, "-q", "wavelengths", purpose, type=int, metavar="Q")
    _setting(group, "--metric", "metric", "what length counts", metavar="UNIT")
    _setting(group, "--router", "router", "how routes are found")
    group.add_argument(
        "--site-costs",
        dest="site_costs_file",
        metavar="FILE",
        help="extra length charged to each route that touches a site",
    )


def _add_solver(group: Any) -> None:
    _setting(group, "--method", "method", "the algorithm")
    _setting(group, "--epsilon", "epsilon", "ε of reinforcement", type=float, metavar="E")
    _setting(group, "--beta", "beta", "β, the sharpness of BP", type=float, metavar="B")
    _setting(group, "--bp-model", "bp_model", "the form of BP under wavelength limits")
    _setting(group, "--seed", "seed", "of the solver and of drawn demands", type=int, metavar="S")
    purpose = "stop then, with the best plan so far"
    _setting(group, "--time-limit", "time_limit", purpose, type=float, metavar="SECONDS")


def _add_results(group: Any) -> None:
    add = group.add_argument
    add("-o", dest="output", metavar="PLAN.json", help="write the plan file")
    add("--write-network", metavar="FILE", help="the design, as .graphml, .geojson, .json or .xlsx")
    for flag, purpose in (
        ("--capacity", "find M_max, the most demands of the list that are carried in full"),
        ("--fewest-wavelengths", "find the smallest Q that carries all the demands"),
        ("--thermodynamics", "print BP's free energy, energy and entropy at β"),
        ("--ground-state", "estimate the least mean route length from BP's entropy"),
    ):
        add(flag, action="store_true", help=purpose)


def _add_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", metavar="PLAN", help="a plan file or a workspace file")
    parser.add_argument(
        "-o",
        dest="outputs",
        action="append",
        required=True,
        metavar="FILE",
        help="the report, whose ending picks the format (.pdf, .html, .xlsx, ...); may be repeated",
    )


def _add_study(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("study", nargs="?", metavar="STUDY", help="a TOML file or a ready study; omit to list them")
    add("-o", dest="output", metavar="FOLDER", help="for the results (default: the study's name)")
    add("--quick", action="store_true", help="apply the study's [quick] settings")
    add("--samples", type=_whole(1), metavar="N", help="run seeds 0 to N - 1 instead")
    add("--instances", metavar="FOLDER", help="the paper's instances (default: generate like ones)")
    add("--retry-failed", action="store_true", help="run the cells that failed before again")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--workers", type=_whole(1), metavar="N", help="local processes (default: one per core)")
    where("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")

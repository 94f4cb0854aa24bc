"""The reference scoreboard, which runs the command line and checks each plan by itself."""

import os
import shlex
import subprocess
import sys

from benchmarks.cases import require_shared

RUNS = [
    ("", "auto"),
    *((group, "decimation") for group in ("rr-k24", "conus-prune-k10", "conus-grow")),
    *((group, "reinforcement") for group in ("rr-nd", "rr-ed")),
]


def main() -> None:
    scoreboard = [sys.executable, str(require_shared() / "tools" / "scoreboard.py")]
    environment = os.environ | {"NETGRAFT": shlex.join([sys.executable, "-m", "planner"])}
    for group, method in RUNS:
        print(f"{method}:", flush=True)
        arguments = ["--only", group, "--", "--method", method]
        subprocess.run([*scoreboard, *arguments], env=environment, check=True)


if __name__ == "__main__":
    main()

"""Reading time as networks grow, and the time and memory it takes to refuse a file.

python -m benchmarks.reading
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.reading_files import HOSTILE, ORDINARY, mesh
from planner.formats import Upload, load_network

SIZES = (1_250, 2_500, 5_000, 10_000)
REPEATS = 4
MOST_SECONDS, MOST_MB = 2.0, 500

# A process of its own for each file. Its peak is read from /proc, because `getrusage` would count
# the benchmark's own memory, from before the fork. A workbook's reader is a further process.
_REFUSE = """
import json, re, resource, sys, time
from planner.errors import InputError
from planner.formats import load_network
start = time.perf_counter()
try:
    load_network(sys.argv[1])
    sys.exit("The file was not refused.")
except InputError:
    seconds = time.perf_counter() - start
own_kb = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
reader_kb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(json.dumps([seconds, (own_kb + reader_kb) / 1024]))
"""


def seconds_to_read(upload: Upload, sites: int) -> float:
    start = time.perf_counter()
    if len(load_network(upload).sites) != sites:
        raise SystemExit(f"{upload.name} was misread.")
    return time.perf_counter() - start


def print_reading() -> None:
    networks = {size: mesh(size) for size in SIZES}
    print(f"Seconds to read, best of {REPEATS}. An exponent of 1 is linear growth.\n")
    print("| Format |", *(f"{size:,} sites |" for size in SIZES), "Exponent |")
    print("| --- |" + " ---: |" * (len(SIZES) + 1))
    for name, write in ORDINARY.items():
        uploads = {size: Upload(name, write(network)) for size, network in networks.items()}
        # The sizes take turns, so that a slow spell does not fall on one of them.
        best = np.min([[seconds_to_read(uploads[n], n) for n in SIZES] for _ in range(REPEATS)], 0)
        exponent = np.polyfit(np.log(SIZES), np.log(best), 1)[0]
        print(f"| {name} |", *(f"{seconds:.2f} |" for seconds in best), f"{exponent:.2f} |")


def print_refusals() -> None:
    print(f"\nRefusals (Linux). The target is {MOST_SECONDS:g} s and {MOST_MB} MB.\n")
    print("| File | Seconds | Peak MB | Met |\n| --- | ---: | ---: | --- |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file")
        for name, (make, _) in HOSTILE.items():
            path.write_bytes(make())
            seconds, peak = json.loads(
                subprocess.check_output([sys.executable, "-c", _REFUSE, path])
            )
            met = "yes" if seconds <= MOST_SECONDS and peak <= MOST_MB else "no"
            print(f"| {name} | {seconds:.2f} | {peak:.0f} | {met} |")


if __name__ == "__main__":
    print_reading()
    print_refusals()

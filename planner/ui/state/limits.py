"""What one visitor may ask of a server that others share."""

import os
from threading import BoundedSemaphore

from planner.errors import InputError
from planner.model import Scenario

MAX_SITES = 5_000
MAX_LINKS = 20_000
MAX_LIGHTPATHS = 20_000
MAX_UPLOAD_BYTES = 64_000_000
MAX_JOB_SECONDS = 900.0
TIGHTEN_SECONDS = 20.0
UNDO_STEPS = 100
KEPT_PLANS = 24
SHELVED_PAGES = 128

# Jobs wait for a place in their lane, so an edit never queues behind somebody's long run.
SOLVING = BoundedSemaphore(max(2, os.cpu_count() or 2))
ANALYSING = BoundedSemaphore(2)
TIGHTENING = BoundedSemaphore(1)
QUICK = BoundedSemaphore(4)


def require_page_size(scenario: Scenario) -> None:
    network = scenario.network
    for what, amount, most in (
        ("sites", len(network.sites), MAX_SITES),
        ("links and candidates", len(network.links + scenario.candidates), MAX_LINKS),
        ("lightpaths", scenario.lightpath_count, MAX_LIGHTPATHS),
    ):
        if amount > most:
            raise InputError(
                f"That makes {amount:,} {what}, and the page takes at most {most:,}; "
                "the command line takes more."
            )

"""`netgraft serve`."""

from argparse import Namespace

from planner.ui import serve


def run(options: Namespace) -> None:
    serve(options.files, options.port, options.address, not options.no_browser)

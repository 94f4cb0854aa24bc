"""Private: the `netgraft` command. `docs/command-line.md` is its manual.

Each command imports what it needs when it runs, so that start-up is quick and solving never loads
Panel.
"""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from planner.cli.arguments import parse
from planner.errors import NetgraftError, UnreachableError

DONE, FAULT, BAD_INPUT, UNREACHABLE, INTERRUPTED = 0, 1, 2, 3, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A site's name must not crash a console whose code page lacks its letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        options = parse(sys.argv[1:] if arguments is None else arguments)
        import_module(f"planner.cli.{options.module}").run(options)
        sys.stdout.flush()
    except UnreachableError as error:
        return _fail(error, UNREACHABLE)
    except NetgraftError as error:
        return _fail(error, BAD_INPUT)
    except KeyboardInterrupt:
        return _fail("Interrupted.", INTERRUPTED)
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        if os.environ.get("NETGRAFT_DEBUG"):
            raise
        return _fail(f"Internal error, {error!r}; NETGRAFT_DEBUG=1 shows where.", FAULT)
    return DONE


def _fail(message: object, status: int) -> int:
    print(f"netgraft: {message}", file=sys.stderr)
    return status

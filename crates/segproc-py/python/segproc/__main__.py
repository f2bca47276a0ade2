"""The ``segproc`` command."""

import signal
import sys

from . import _core


def main() -> int:
    """Run the command line, and return its exit code."""
    # Python's handler would make Ctrl-C wait until the work ends.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.command(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())

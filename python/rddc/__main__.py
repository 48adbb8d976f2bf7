"""The `rddc` command."""

import signal
import sys

from . import _native


def main() -> None:
    """Runs the command line of this process."""
    # Python's own handler would wait for the command to end.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.command(["rddc", *sys.argv[1:]]))


if __name__ == "__main__":
    main()

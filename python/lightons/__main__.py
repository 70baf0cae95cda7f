"""The `lightons` command."""

import signal
import sys

from ._native import command


def main() -> int:
    # Python's handler would only set a flag, which the command never reads.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return command(["lightons", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

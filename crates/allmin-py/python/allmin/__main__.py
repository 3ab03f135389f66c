"""The `allmin` command, which `python -m allmin` runs too."""

import os
import signal
import sys

from . import _native


def main() -> int:
    # Python's handler would only take effect once the command had returned.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # If stdout or stderr is closed, the next file to be opened would take its place, and its text.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)
    return _native.command(["allmin", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

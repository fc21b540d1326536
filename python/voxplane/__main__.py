"""The ``voxplane`` command."""

import signal
import sys

from . import _native


def main() -> None:
    # The command handles Ctrl-C itself; Python's handler would add a traceback.
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    status = _native.run_command_line(["voxplane", *sys.argv[1:]])
    if status > 128 and sys.platform != "win32":
        # Only death by the signal tells a shell to leave its loop.
        signal.signal(status - 128, signal.SIG_DFL)
        signal.raise_signal(status - 128)
    sys.exit(status)


if __name__ == "__main__":
    main()

"""The `nodefill` command."""

import signal
import sys

from . import _core, _world


def main() -> int:
    # Python's own handler would wait for the end of the job.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.main(["nodefill", *sys.argv[1:]], _world.World)


if __name__ == "__main__":
    sys.exit(main())

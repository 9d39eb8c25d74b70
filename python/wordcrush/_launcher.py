"""The script behind the `wordcrush` command and each of its workers. See `_command.LAUNCHER`."""

import importlib
import os
import signal
import sys

if __name__ == "__main__":
    # Python's own handler would keep Ctrl-C waiting until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The native module alone, since a run may start thousands of workers.
    sys.path.append(os.path.dirname(__file__))
    native = importlib.import_module("_native")
    arguments = sys.argv[1:]
    first_arguments = sys.orig_argv[1 : len(sys.orig_argv) - len(arguments)]
    sys.exit(native.run_command(sys.executable, first_arguments, arguments))

"""The script behind the `wordcrush` command and each of its workers. See `_command.LAUNCHER`."""

import importlib
import os
import signal
import sys
import time


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    # Python's own handler would keep Ctrl-C waiting until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The native module alone, since a run may start thousands of workers.
    sys.path.append(os.path.dirname(__file__))
    native = importlib.import_module("_native")
    arguments = sys.argv[1:]
    # A battery may take days, and nobody would read the answer of a caller that has been killed.
    if "--answer" in arguments:
        import threading

        threading.Thread(target=_end_with, args=[os.getppid()], daemon=True).start()
    first_arguments = sys.orig_argv[1 : len(sys.orig_argv) - len(arguments)]
    sys.exit(native.run_command(sys.executable, first_arguments, arguments))

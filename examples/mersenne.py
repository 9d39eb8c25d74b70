"""A generator for wordcrush to test: Python's own, as raw bytes on stdout, seeded from argv[1]."""

import random
import signal
import sys

signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # End quietly when wordcrush has had enough.
generator = random.Random(int(sys.argv[1]))
while True:
    sys.stdout.buffer.write(generator.randbytes(1 << 16))

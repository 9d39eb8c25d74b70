"""What a run may do to the process that calls it."""

import os
import random
import select
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import wordcrush

ENDLESS = [
    lambda source: wordcrush.check(source, seconds=100),
    lambda source: wordcrush.test(source, "longrun-full"),
    lambda source: wordcrush.test(source, "crush"),
]


def interrupt(run, source):
    timer = threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            run(source)
    finally:
        timer.cancel()


@pytest.fixture(autouse=True)
def hear_ctrl_c():
    """A shell starts a background job with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("run", ENDLESS)
@pytest.mark.parametrize("source", [np.random.SFC64(1), random.SystemRandom(), "pcg64"])
def test_ctrl_c_stops_a_run(run, source):
    started = time.monotonic()
    interrupt(run, source)
    # Far less than any of them takes, with room for a busy machine.
    assert time.monotonic() - started < 10


def test_after_ctrl_c_a_generator_is_left_alone_and_unlocked():
    generator = np.random.PCG64(1)
    interrupt(ENDLESS[0], generator)
    state = generator.state
    time.sleep(0.3)
    assert generator.state == state
    with ThreadPoolExecutor() as pool:
        assert pool.submit(generator.lock.acquire, blocking=False).result()


def test_the_work_on_a_string_ends_with_a_caller_that_is_killed():
    os.mkfifo("values")
    script = "import wordcrush; wordcrush.check('file(values)', seconds=100)"
    with subprocess.Popen([sys.executable, "-c", script]) as caller, open("values", "wb") as pipe:
        caller.kill()
        # The pipe breaks when its reader has ended, which a stall would take a minute to cause.
        broken = select.poll()
        broken.register(pipe, select.POLLERR)
        assert broken.poll(20_000)


def test_other_threads_run_while_the_generator_is_locked():
    generator, found_locked = np.random.PCG64(1), 0
    with ThreadPoolExecutor() as pool:
        running = pool.submit(wordcrush.check, generator, seconds=1)
        while not running.done():
            if generator.lock.acquire(blocking=False):
                generator.lock.release()
            else:
                found_locked += 1
            time.sleep(0.01)
    assert found_locked > 5
    assert not running.result().rejected


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="needs Linux's /proc")
def test_no_handler_or_timer_is_touched_and_nothing_is_printed():
    script = """
import re, signal, numpy, threading, wordcrush
def handlers():
    return re.findall("Sig(?:Ign|Cgt).*", open("/proc/self/status").read())
# The C library takes a signal for itself at the first thread.
threading.Thread().start()
signal.setitimer(signal.ITIMER_PROF, 5000)
before = handlers()
for source in [numpy.random.PCG64(1), "pcg64"]:
    wordcrush.check(source, max_length=2**20)
    wordcrush.test(source, tests=[1])
    wordcrush.test(source, "longrun", max_length=2**20)
assert handlers() == before
assert signal.getitimer(signal.ITIMER_PROF)[0] > 4000
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=200)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")

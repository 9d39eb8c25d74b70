"""Crush on NumPy's PCG64 through its capsule, against the built-in `pcg64`, in CPU time.

Run it with the package installed: `python python/benches/capsule.py [BATTERY] [ROUNDS]`.
"""

import os
import sys
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

import wordcrush

T = TypeVar("T")


def timed(work: Callable[[], T]) -> tuple[T, float]:
    """With the CPU time of every thread and process."""
    before = sum(os.times()[:4])
    outcome = work()
    return outcome, sum(os.times()[:4]) - before


def main(battery: str = "crush", rounds: str = "1") -> None:
    for _ in range(int(rounds)):
        _, built_in = timed(partial(wordcrush.test, "pcg64", battery, jobs=1))
        result, capsule = timed(partial(wordcrush.test, np.random.PCG64(1), battery, jobs=1))
        values = sum({one.test: one.bytes for one in result.statistics}.values()) // 8
        # NumPy's own C loop over as many values, which stores none.
        _, numpy = timed(partial(np.random.PCG64(1).random_raw, values, output=False))
        print(
            f"{battery}: built in {built_in:.1f} s, capsule {capsule:.1f} s, "
            f"ratio {capsule / built_in:.2f}; NumPy alone takes {numpy:.1f} s for {values} values"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])

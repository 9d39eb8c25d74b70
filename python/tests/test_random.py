import random

import numpy as np
import pytest

import wordcrush


def test_the_standard_generator_gives_its_32_bit_values(assert_as_command):
    twin = random.Random(1)
    data = np.array([twin.getrandbits(32) for _ in range(1 << 16)], "<u4").tobytes()
    result = wordcrush.check(random.Random(1), max_length=len(data))
    assert_as_command(result, data, "check", "stdin", f"--max-length={len(data)}")
    assert wordcrush.check(random.Random(1)).rejected


def test_a_subclass_is_tested_by_the_method_that_it_replaces(assert_as_command):
    class Floats(random.Random):
        def random(self):
            return super().random() ** 2

    class Bits(random.Random):
        def getrandbits(self, k):
            return super().getrandbits(k) | 1

    floats, bits, count = Floats(1), Bits(1), 1 << 14
    for kind, values, syntax in [
        (Floats, np.array([floats.random() for _ in range(count)]), "f64(stdin)"),
        (Bits, np.array([bits.getrandbits(32) for _ in range(count)], "<u4"), "stdin"),
    ]:
        result = wordcrush.check(kind(1))
        assert result.rejected
        assert_as_command(result, values.tobytes(), "check", syntax)


def test_its_exception_reaches_the_caller():
    class Broken(random.Random):
        def random(self):
            raise OSError("unplugged")

    with pytest.raises(OSError, match="unplugged"):
        wordcrush.check(Broken())


def test_too_many_bits_are_refused():
    class Wide(random.Random):
        def getrandbits(self, k):
            return 1 << k

    with pytest.raises(ValueError, match="gave 4294967296"):
        wordcrush.check(Wide())

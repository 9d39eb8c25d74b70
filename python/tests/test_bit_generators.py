import numpy as np
import pytest
import randomgen
from numpy.random import MT19937, PCG64, PCG64DXSM, SFC64, Philox

import wordcrush

LENGTH = 1 << 20


def test_mt19937_is_rejected_and_sfc64_passes():
    assert wordcrush.check(MT19937(1)).rejected is True
    assert wordcrush.check(SFC64(1), seconds=1).rejected is False


@pytest.mark.parametrize(
    ("kind", "bits"), [(MT19937, 32), (PCG64, 64), (PCG64DXSM, 64), (Philox, 64), (SFC64, 64)]
)
@pytest.mark.parametrize("jobs", [1, 2])
def test_the_raw_values_are_tested_at_their_width(kind, bits, jobs, assert_as_command):
    result = wordcrush.check(kind(7), max_length=LENGTH, jobs=jobs)
    data = kind(7).random_raw(LENGTH).astype(f"<u{bits // 8}").tobytes()
    assert_as_command(result, data, "check", f"stdin{bits}", f"--max-length={LENGTH}")


@pytest.mark.parametrize(
    ("kind", "bits", "spent"), [(randomgen.PCG32, 32, 10), (randomgen.Xoshiro256, 64, 1)]
)
def test_another_packages_generator_shows_its_width(kind, bits, spent, assert_as_command):
    result = wordcrush.check(kind(7), max_length=LENGTH)
    data = kind(7).random_raw(LENGTH)[spent:].astype(f"<u{bits // 8}").tobytes()
    assert_as_command(result, data, "check", f"stdin{bits}", f"--max-length={LENGTH}")


def test_a_callback_with_empty_high_bits_is_rejected():
    inner = PCG64(1)
    outer = randomgen.UserBitGenerator(lambda _: int(inner.random_raw()) >> 32, 64)
    assert wordcrush.check(outer, jobs=1).rejected


def test_smallcrush_starts_within_a_value_after_an_odd_skip(assert_as_command):
    result = wordcrush.test(np.random.default_rng(3), tests=[1, 2], skip=5)
    data = PCG64(3).random_raw(11_000_000).tobytes()
    flags = ["--battery", "smallcrush", "--tests=1,2", "--skip=5"]
    assert_as_command(result, data, "test", "stdin64", *flags)


def test_a_long_battery_gives_the_commands_statistics(assert_as_command):
    result = wordcrush.test(SFC64(3), "longrun-full", max_length="2^20")
    data = SFC64(3).random_raw(LENGTH).tobytes()
    flags = ["--battery=longrun-full", "--max-length=2^20"]
    assert_as_command(result, data, "test", "stdin64", *flags)


@pytest.mark.parametrize(("kind", "bits"), [(MT19937, 32), (PCG64, 64)])
def test_a_list_is_interleaved(kind, bits, assert_as_command):
    seeds = np.random.SeedSequence(1).spawn(100)
    result = wordcrush.check([kind(seed) for seed in seeds], max_length=LENGTH)
    values = np.column_stack([kind(seed).random_raw(4096) for seed in seeds])
    data = values.astype(f"<u{bits // 8}").tobytes()
    assert_as_command(result, data, "check", f"stdin{bits}", f"--max-length={LENGTH}")
    assert result.source == f"100 interleaved {kind.__name__}"


def test_streams_with_one_seed_are_rejected():
    assert wordcrush.check([PCG64(1), PCG64(1)]).rejected


def test_a_generator_goes_on_past_what_was_tested():
    generator = PCG64(1)
    wordcrush.check(generator, max_length=LENGTH, jobs=1)
    assert generator.random_raw() == PCG64(1).advance(LENGTH // 8).random_raw()


def test_lists_that_cannot_be_interleaved_are_refused():
    generator = PCG64(1)
    with pytest.raises(ValueError, match="same bit generator twice"):
        wordcrush.check([generator, np.random.Generator(generator)])
    with pytest.raises(ValueError, match="32-bit values of MT19937 with the 64-bit values of PCG"):
        wordcrush.check([generator, MT19937(1)])
    with pytest.raises(ValueError, match="empty"):
        wordcrush.check([])
    with pytest.raises(TypeError, match="not int"):
        wordcrush.check([1, 2, 3])


def test_a_subclass_with_no_c_functions_is_refused():
    class Hollow(np.random.BitGenerator):
        pass

    with pytest.raises(TypeError, match="Hollow has no C functions"):
        wordcrush.check(Hollow(1))

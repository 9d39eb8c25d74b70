import io
import tracemalloc

import numpy as np
import pytest

import wordcrush


def sound(dtype, count=1 << 18):
    dtype = np.dtype(dtype)
    return np.frombuffer(np.random.default_rng(1).bytes(count * dtype.itemsize), dtype)


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", ">i2", "u4", ">u4", "i4", "u8", "i8", ">u8"])
def test_integers_are_tested_at_their_width(dtype, assert_as_command):
    array = sound(dtype, 300_001)
    data = array.astype(array.dtype.newbyteorder("<")).tobytes()
    assert_as_command(wordcrush.check(array), data, "check", f"stdin{8 * array.itemsize}")


@pytest.mark.parametrize("bits", [32, 64])
def test_floats_are_read_as_the_formats_read_them(bits, assert_as_command):
    array = np.random.default_rng(1).random(1 << 18, f"float{bits}")
    result = wordcrush.check(array)
    assert not result.rejected
    assert_as_command(result, array.tobytes(), "check", f"f{bits}(stdin)")


def test_booleans_are_a_bit_each(assert_as_command):
    array, file = sound("u1", 1 << 20) > 127, io.BytesIO()
    np.save(file, array)
    assert_as_command(wordcrush.check(array), file.getvalue(), "check", "stdin")


@pytest.mark.parametrize("view", [lambda a: a[::-3], lambda a: a.reshape(512, -1).T])
def test_any_layout_is_read_row_by_row(view, assert_as_command):
    array = view(sound("u4"))
    assert_as_command(wordcrush.check(array), array.tobytes("C"), "check", "stdin")


def test_an_array_is_not_copied():
    array = sound("u8", 1 << 22)[::2]
    tracemalloc.start()
    try:
        result = wordcrush.check(array)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert result.statistics[0].bytes == array.nbytes
    assert peak < array.nbytes / 4


def test_narrow_values_in_a_wide_type_are_rejected_with_a_hint():
    result = wordcrush.check(sound("u4").astype("i8"))
    assert result.rejected
    assert "hint" in result.text


@pytest.mark.parametrize(("size", "cause"), [(100, "at least 1024"), (4096, "too little data")])
def test_a_small_array_has_no_verdict(size, cause):
    with pytest.raises(wordcrush.NoVerdictError, match=cause):
        wordcrush.check(sound("u1", size))


def test_a_battery_that_runs_out_has_no_verdict_but_keeps_its_statistics():
    with pytest.raises(wordcrush.NoVerdictError, match="ended after 44000000 bytes") as caught:
        wordcrush.test(sound("u4", 11_000_000), "smallcrush")
    assert [(one.test, one.verdict) for one in caught.value.statistics] == [(1, "passed")]


def test_a_failure_before_the_data_run_out_rejects():
    assert wordcrush.test(np.zeros(11_000_000, "u4"), "smallcrush").rejected


def test_a_length_that_is_asked_for_must_be_reached():
    assert not wordcrush.test(sound("u4"), "longrun-full").rejected
    with pytest.raises(wordcrush.NoVerdictError, match="ended after"):
        wordcrush.test(sound("u4"), "longrun-full", max_length=2**21)


@pytest.mark.parametrize("stray", [-0.5, 1.5, np.nan, np.inf])
def test_a_float_out_of_range_is_named(stray):
    array = np.random.default_rng(1).random(1 << 18)
    array[-1] = stray
    with pytest.raises(ValueError, match=f"one is {stray}"):
        wordcrush.check(array)


@pytest.mark.parametrize("dtype", [complex, object, "U1", "m8[s]", "u4,u4"])
def test_other_types_are_refused(dtype):
    with pytest.raises(TypeError, match="cannot test an array of"):
        wordcrush.check(np.zeros(10, dtype))


def test_masked_and_empty_arrays_are_refused():
    with pytest.raises(TypeError, match="masked"):
        wordcrush.check(np.ma.array(sound("u4")))
    with pytest.raises(ValueError, match="empty"):
        wordcrush.check(np.zeros(0))

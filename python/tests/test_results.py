import random

import numpy as np
import pytest

import wordcrush


@pytest.mark.parametrize(
    ("run", "battery"),
    [
        (lambda source: wordcrush.check(source, max_length=2**20), "longrun-full"),
        (lambda source: wordcrush.test(source, "longrun", max_length=2**20), "longrun"),
        (lambda source: wordcrush.test(source, tests=[1]), "smallcrush"),
    ],
)
def test_a_result_names_its_engine_and_version(run, battery):
    result = run(np.random.PCG64(1))
    assert repr(result).startswith("Verdict: passed")
    assert result.engine in repr(result)
    assert result.engine.endswith(f"wordcrush {wordcrush.__version__}")
    assert {one.battery for one in result.statistics} == {battery}
    assert all(one.version and one.bytes > 0 for one in result.statistics)
    # On a command line, that name would be another generator's.
    assert "wordcrush check PCG64" not in repr(result)


def test_a_result_is_not_mistaken_for_its_verdict():
    with pytest.raises(TypeError, match="rejected"):
        bool(wordcrush.check("mt19937"))


def test_html_is_escaped_and_leads_with_the_failure():
    result = wordcrush.check(type("<b>&", (random.Random,), {})(1))
    page = result._repr_html_()
    assert "&lt;b&gt;&amp;" in page
    assert "<b>" not in page
    assert "<td>failed</td>" in page.partition("<tbody>")[2].partition("</tr>")[0]


@pytest.mark.parametrize("source", [np.random.PCG64(1), "pcg64"])
@pytest.mark.parametrize(
    ("run", "options", "message"),
    [
        (wordcrush.check, {"seconds": 0}, "'seconds'.*not a time above zero"),
        (wordcrush.check, {"seconds": float("nan")}, "not a time above zero"),
        (wordcrush.check, {"seconds": None}, "needs a max_length"),
        (wordcrush.check, {"max_length": 10}, "^max_length is under"),
        (wordcrush.check, {"jobs": 0}, "'jobs'"),
        (wordcrush.check, {"skip": -1}, "'skip'"),
        (wordcrush.test, {"battery": "smalcrush"}, "smallcrush"),
        (wordcrush.test, {"battery": "rabbit"}, "TestU01"),
        (wordcrush.test, {"tests": [11]}, "11"),
        (wordcrush.test, {"tests": []}, "'tests'"),
        (wordcrush.test, {"fold": "low1"}, "^fold can only apply to"),
    ],
)
def test_a_bad_option_is_named(source, run, options, message):
    with pytest.raises(ValueError, match=message):
        run(source, **options)


@pytest.mark.parametrize(
    ("source", "options", "error", "message"),
    [
        ("pgc64", {}, ValueError, "pcg64"),
        ("--help", {}, ValueError, "'source'"),
        ("file(missing.bin)", {}, ValueError, "missing.bin"),
        (np.random.PCG64(1), {"seed": 1}, ValueError, "seed is for a string"),
        (np.random.PCG64(1), {"retest": True}, ValueError, "no retest"),
        (np.random.PCG64, {}, TypeError, "PCG64 is a class"),
        (b"bytes", {}, TypeError, "cannot test bytes"),
    ],
)
def test_a_bad_source_is_named(source, options, error, message):
    with pytest.raises(error, match=message):
        wordcrush.test(source, **options)

"""`check` and `test`. The command's own parser reads their options."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from ._command import answer_text
from ._native import BadInputError, UnfinishedError
from ._result import NoVerdictError, Result, read_answer

if TYPE_CHECKING:
    from collections.abc import Sequence
    from random import Random
    from typing import Any, TypeAlias

    from numpy.random import BitGenerator, Generator
    from numpy.typing import NDArray

    Source: TypeAlias = (
        BitGenerator | Generator | Sequence[BitGenerator | Generator] | NDArray[Any] | Random | str
    )

_FLAGS = {"seconds": "--time", "max_length": "--max-length", "keep_going": "--keep-going"}


def check(
    source: Source,
    seconds: float | None = 60,
    *,
    max_length: int | str | None = None,
    seed: int | None = None,
    skip: int = 0,
    jobs: int | None = None,
) -> Result:
    """Test `source` until the first clear failure or the end of the time, as `wordcrush check`.

    Args:
        source: A NumPy BitGenerator or Generator, a list of them to be interleaved, an array, a
            random.Random, or a string in the generator syntax. A generator is left advanced.
        seconds: How long to test if nothing fails. None, with `max_length`, sets no limit.
        max_length: How many bytes to test at most, such as 2**33 or "5GiB".
        seed: For a string alone; 1 by default.
        skip: How many 32-bit words to drop first.
        jobs: How many cores to use; all by default.

    Raises:
        NoVerdictError: There was too little data, or the work broke off.
        TypeError, ValueError: The source or an option is wrong.
    """
    if seconds is None and max_length is None:
        raise ValueError("seconds=None needs a max_length, or a sound source would never end")
    options = dict(seconds=seconds, max_length=max_length, seed=seed, skip=skip, jobs=jobs)
    return _run("check", source, options)


def test(
    source: Source,
    battery: str = "smallcrush",
    *,
    tests: Iterable[int] | str | None = None,
    retest: bool = False,
    max_length: int | str | None = None,
    fold: str | None = None,
    keep_going: bool = False,
    seed: int | None = None,
    skip: int = 0,
    jobs: int | None = None,
) -> Result:
    """Run one battery on `source`, as `wordcrush test`. The rest is as in `check`.

    Args:
        battery: Such as "smallcrush", "crush", "bigcrush", "longrun-full" or "practrand".
        tests: Only these of a list of tests, such as [3, 5] or "3,5-9".
        retest: Run each suspect test again until it clears or fails; for a string alone.
        max_length: Where a long stream stops if nothing fails; 2**44 bytes by default.
        fold: "standard", or "low1" for the lowest bit of a long stream alone.
        keep_going: Go on past the first rejection of a long stream.
    """
    if isinstance(tests, Iterable) and not isinstance(tests, str):
        tests = ",".join(map(str, tests))
    options = dict(
        battery=battery,
        tests=tests,
        retest=bool(retest) or None,
        max_length=max_length,
        fold=fold,
        keep_going=bool(keep_going) or None,
        seed=seed,
        skip=skip,
        jobs=jobs,
    )
    return _run("test", source, options)


# Or pytest would collect it from a module that imports it.
test.__test__ = False  # type: ignore[attr-defined]


def _run(verb: str, source: object, options: Mapping[str, object]) -> Result:
    flags = {name: _FLAGS.get(name, f"--{name}") for name in options}
    arguments = [verb]
    for name, value in options.items():
        if value is not None:
            arguments.append(flags[name] if value is True else f"{flags[name]}={value}")
    try:
        if isinstance(source, str):
            return read_answer(answer_text(arguments, source))
        if options["seed"] is not None:
            raise ValueError("seed is for a string; any other source has its own state")
        # Here, so that the command starts without NumPy.
        from ._sources import answer_object

        return read_answer(answer_object(arguments, source))
    except UnfinishedError as error:
        raise NoVerdictError(str(error).removeprefix("error: ")) from None
    except BadInputError as error:
        raise ValueError(_with_keywords(str(error), flags)) from None


def _with_keywords(message: str, flags: Mapping[str, str]) -> str:
    """Name the caller's arguments where the command's message names its own."""
    message = message.removeprefix("error: ").partition("\n\n")[0].replace("'<GEN>'", "'source'")
    for name, flag in flags.items():
        message = re.sub(rf"{flag}\b( <\w+>)?", name, message)
    return message

"""Arrays and `random.Random` as the bytes of a .npy file, which the native module decodes."""

import io
import random
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Small enough to stay in the cache, and for a slow generator to come back often.
_BLOCK_VALUES = 1 << 14
# More than any battery reads.
_ENDLESS = 1 << 60


def of_array(array: NDArray[Any]) -> Iterator[bytes]:
    """Row by row, whatever its layout, with no more than a block copied at a time."""
    if isinstance(array, np.ma.MaskedArray):
        raise TypeError("a masked array has gaps; test array.compressed()")
    if array.dtype.kind not in "iufb" or array.dtype.itemsize > 8:
        raise TypeError(
            f"cannot test an array of {array.dtype}; "
            "it must hold integers, floats of up to 64 bits, or booleans"
        )
    if array.size == 0:
        raise ValueError("the array is empty")
    blocks = np.nditer(array, ["external_loop", "buffered"], order="C", buffersize=_BLOCK_VALUES)
    return _file(array.dtype, array.size, (np.asarray(block) for block in blocks))


def of_random(generator: random.Random) -> Iterator[bytes]:
    """32 bits at a time, or floats from a subclass that has replaced `random` and not those."""
    own = next(
        vars(kind)
        for kind in type(generator).__mro__
        if "getrandbits" in vars(kind) or "random" in vars(kind)
    )
    is_standard = own.get("getrandbits") in (
        random.Random.getrandbits,
        random.SystemRandom.getrandbits,
    )
    dtype = np.dtype("<u4" if "getrandbits" in own else "<f8")

    def block() -> NDArray[Any]:
        if is_standard:
            # The first 32 bits are the lowest, so this equals a call for each value.
            bits = generator.getrandbits(32 * _BLOCK_VALUES)
            return np.frombuffer(bits.to_bytes(4 * _BLOCK_VALUES, "little"), dtype)
        if "getrandbits" in own:
            return _words([generator.getrandbits(32) for _ in range(_BLOCK_VALUES)])
        return np.array([generator.random() for _ in range(_BLOCK_VALUES)], dtype)

    return _file(dtype, _ENDLESS, (block() for _ in range(_ENDLESS // _BLOCK_VALUES)))


def _words(values: list[int]) -> NDArray[Any]:
    for value in (min(values), max(values)):
        if not 0 <= value < 1 << 32:
            raise ValueError(f"getrandbits(32) gave {value}, which is not a number of 32 bits")
    return np.array(values, "<u4")


def _file(dtype: np.dtype[Any], count: int, blocks: Iterator[NDArray[Any]]) -> Iterator[bytes]:
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": dtype.str, "fortran_order": False, "shape": (count,)}
    )
    yield header.getvalue()
    for block in blocks:
        # The decoder would refuse them too, but could not tell a wrong argument from a failure.
        if dtype.kind == "f" and not (block.min() >= 0 and block.max() <= 1):
            stray = block[~((block >= 0) & (block <= 1))][0]
            raise ValueError(f"only uniform floats in [0, 1) can be tested, and one is {stray}")
        yield block.tobytes()

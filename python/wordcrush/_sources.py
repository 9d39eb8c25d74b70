"""From each kind of source to the way in which it is tested."""

import random

import numpy as np

from . import _bit_generators, _native, _npy

_KINDS = (
    "a NumPy BitGenerator or Generator, a list of them, an array, a random.Random, "
    "or a string such as 'pcg64'"
)


def answer_object(arguments: list[str], source: object) -> str:
    """Test, in this process, a source that lives in it."""
    if isinstance(source, np.random.BitGenerator | np.random.Generator):
        return _bit_generators.answer(arguments, [source])
    if isinstance(source, list | tuple):
        return _bit_generators.answer(arguments, source)
    if isinstance(source, np.ndarray):
        return _native.answer_npy(arguments, f"{source.dtype.name} array", _npy.of_array(source))
    if isinstance(source, random.Random):
        return _native.answer_npy(arguments, type(source).__name__, _npy.of_random(source))
    if isinstance(source, type):
        raise TypeError(f"{source.__name__} is a class; a source is {_KINDS}")
    raise TypeError(f"cannot test {type(source).__name__}; a source is {_KINDS}")

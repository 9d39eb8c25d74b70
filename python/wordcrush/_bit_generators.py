"""NumPy's generators as a source."""

from collections.abc import Sequence
from contextlib import ExitStack

from numpy import random

from . import _native

_NUMPYS_64_BIT = (random.PCG64, random.PCG64DXSM, random.Philox, random.SFC64)


def answer(arguments: list[str], generators: Sequence[object]) -> str:
    """Test a value of each of `generators` in turn, and hold their locks meanwhile."""
    members = [_bit_generator(generator) for generator in generators]
    if not members:
        raise ValueError("the list of generators is empty")
    if len({id(member) for member in members}) < len(members):
        raise ValueError(
            "the list has the same bit generator twice, which is one stream and not two; "
            "make others with spawn() or jumped()"
        )
    with ExitStack() as held:
        # In one order, so that two calls cannot wait for each other.
        for _, lock in sorted({id(member.lock): member.lock for member in members}.items()):
            held.enter_context(lock)
        widths = {_bits(member): type(member).__name__ for member in members}
        if len(widths) > 1:
            raise ValueError(
                f"cannot interleave the 32-bit values of {widths[32]} "
                f"with the 64-bit values of {widths[64]}"
            )
        (bits,) = widths
        return _native.answer_bit_generators(arguments, _name(members), members, bits)


def _bit_generator(generator: object) -> random.BitGenerator:
    if isinstance(generator, random.Generator):
        return generator.bit_generator
    if isinstance(generator, random.BitGenerator):
        return generator
    raise TypeError(
        f"a list must hold NumPy BitGenerators or Generators, not {type(generator).__name__}; "
        "to test values, make an array of them"
    )


def _bits(member: random.BitGenerator) -> int:
    """Only a kind that is not NumPy's own has to give up values to show its width."""
    if isinstance(member, random.MT19937):
        return 32
    return 64 if isinstance(member, _NUMPYS_64_BIT) else _native.native_bits(member)


def _name(members: Sequence[random.BitGenerator]) -> str:
    kinds = " and ".join(dict.fromkeys(type(member).__name__ for member in members))
    return kinds if len(members) == 1 else f"{len(members)} interleaved {kinds}"

"""Tests random number generators.

>>> import numpy, wordcrush
>>> wordcrush.check(numpy.random.MT19937(1)).rejected
True
"""

from ._api import check, test
from ._native import VERSION
from ._result import NoVerdictError, Result, Statistic

__all__ = ["NoVerdictError", "Result", "Statistic", "__version__", "check", "test"]
__version__ = VERSION

"""Find every global minimum of a black-box function.

>>> import allmin, math
>>> allmin.find_minima(lambda x: math.sin(x[0]), [(0, 12)], budget=1000).minima.shape
(2, 1)
"""

from ._evaluation import Evaluation
from ._find import find_fits, find_minima, find_roots
from ._native import __version__
from ._problem import Problem, Score, problem
from ._result import Proof, Result
from ._search import Search
from ._variables import Choice, Complex, Fractions, Integer, Log, Periodic

__all__ = [
    "Choice",
    "Complex",
    "Evaluation",
    "Fractions",
    "Integer",
    "Log",
    "Periodic",
    "Problem",
    "Proof",
    "Result",
    "Score",
    "Search",
    "__version__",
    "find_fits",
    "find_minima",
    "find_roots",
    "problem",
]

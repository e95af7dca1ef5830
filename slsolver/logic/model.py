"""The model that `satisfies` and `value_of` take, under its released names."""

from slsolver.kernel.terms.model import FiniteMap as Table
from slsolver.kernel.terms.model import HeapModel as Model
from slsolver.kernel.terms.model import Sequence

__all__ = ["Model", "Sequence", "Table"]

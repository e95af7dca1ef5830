"""An SMT-LIB solver for separation logic.

The names below load on first use, so that the command line does not pay for them.
"""

from importlib import import_module

from slsolver.logic import packing as packing  # without which a copied `Problem` would be wrong
from slsolver.version import VERSION

__version__ = VERSION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.api import Inference, Result, Solver, parse, parse_entailment, read
    from slsolver.builder import Builder
    from slsolver.expressions import Expression, apply
    from slsolver.kernel.terms.problem import Problem
    from slsolver.session import Session
    from slsolver.syntax.errors import InputError
    from slsolver.values import Element, Model, Record, Table

__all__ = [
    "Builder",
    "Element",
    "Expression",
    "Inference",
    "InputError",
    "Model",
    "Problem",
    "Record",
    "Result",
    "Session",
    "Solver",
    "Table",
    "apply",
    "parse",
    "parse_entailment",
    "read",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = (
        import_module(f"slsolver.{each}")
        for each in ("values", "api", "expressions", "builder", "session")
    )
    return next(getattr(module, name) for module in modules if hasattr(module, name))

"""Which SMT solvers are installed. Nothing heavy is imported before one is opened."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.pure.smt import Smt


class BackendMissing(Exception):
    """The chosen back end is not installed."""


def require(name: str) -> None:
    """Raise `BackendMissing` now and not at the first hard query, without loading the solver."""
    from importlib.util import find_spec

    if find_spec(name) is None:
        package = "'slsolver[cvc5]'" if name == "cvc5" else "z3-solver"
        raise BackendMissing(f"the {name} back end is not installed: pip install {package}")


def open_solver(
    name: str, quantifiers: bool = False, functions: bool = True, nonlinear: bool = False
) -> Smt:
    """A new solver that shares nothing with any other."""
    require(name)
    from slsolver.pure.smt import SOLVERS

    return SOLVERS[name](quantifiers, functions, nonlinear)

"""Which SMT solvers are installed. Nothing heavy is imported before one is opened."""

from __future__ import annotations

from importlib.util import find_spec
from itertools import islice

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.pure.smt import Smt

OLDEST_CVC5 = (1, 4)  # earlier ones crash when an object is freed in another thread


class BackendMissing(Exception):
    """The chosen back end is not installed, or is too old."""


def require(name: str) -> None:
    """Raise `BackendMissing` now and not at the first hard query, without loading the solver."""
    if find_spec(name) is None:
        package = "'slsolver[cvc5]'" if name == "cvc5" else "z3-solver"
        raise BackendMissing(f"the {name} back end is not installed: pip install {package}")
    if name == "cvc5":
        _require_recent_cvc5()


def _require_recent_cvc5() -> None:
    from importlib import metadata  # takes as long to load as an easy problem does to solve

    for installed in islice(metadata.distributions(name="cvc5"), 1):
        release = tuple(int(part) for part in installed.version.split(".")[:2])
        if release < OLDEST_CVC5:
            raise BackendMissing(f"cvc5 {installed.version} is too old: pip install 'cvc5>=1.4'")


def open_solver(name: str) -> Smt:
    """A new solver that shares nothing with any other."""
    require(name)
    from slsolver.kernel.pure.smt import SOLVERS

    return SOLVERS[name]()

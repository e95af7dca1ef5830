"""When a sequent may say more of a recursive definition than the script does.

A script asserts one equation: at the values that the constants have, and over sorts that may be
finite. A sequent's `Definition` takes the constants as parameters, and its sorts are infinite. So

    (define-fun-rec f ((n Int)) Int (ite (<= n 0) 0 (+ 1 (f (- n step)))))

would also claim `f(1) = 1 + f(1)`, at `step = 0`. The wider equation is harmless if it has a
solution that extends the script's: if the recursion always terminates, or is monotone. Any other
function that would be widened is left uninterpreted.

With no heap, a Boolean definition is such an equation too. Its least fixed point, which a
`Predicate` means, is the only solution if the recursion always terminates.
"""

from __future__ import annotations

from slsolver.kernel.terms.symbols import BOOL
from slsolver.kernel.terms.walks import callees, is_recursive_function, reachable
from slsolver.translate.finite import SortSizes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from slsolver.kernel.terms.problem import Function
    from slsolver.kernel.terms.symbols import Sort, Term

    # True only if the function terminates, whatever the constants and the other functions are.
    Terminates = Callable[[Function], bool]

_MONOTONE = ("and", "or", "exists", "forall")


def never(function: Function) -> bool:
    """The check of termination that is always safe."""
    return False


class Recursion:
    """For one declaration of the heap."""

    def __init__(self, heap: dict[Sort, Sort], terminates: Terminates) -> None:
        self._has_heap = bool(heap)
        self._sizes = SortSizes(heap)
        self._check = terminates
        self._terminates: dict[Function, bool] = {}

    def is_least_fixed_point(self, function: Function) -> bool:
        """Whether a Boolean function may be read as one."""
        if self._has_heap:
            return True
        recursive = filter(is_recursive_function, reachable([function], callees))
        return all(map(self._always_terminates, recursive))

    def lacks_fixed_point(self, function: Function) -> bool:
        """Whether it is a predicate that denies itself, other than on a field of a datatype."""
        if not self._has_heap or function.sort is not BOOL:
            return False
        return any(all(arg.op != "select" for arg in call.args) for call in _denials(function))

    def keeps_equation(self, function: Function, has_constants: bool) -> bool:
        is_widened = has_constants or any(self._sizes.may_grow(p.sort) for p in function.params)
        if not is_widened or (function.sort is BOOL and not _denials(function)):
            return True
        return self._always_terminates(function)

    def _always_terminates(self, function: Function) -> bool:
        if function not in self._terminates:
            self._terminates[function] = self._check(function)
        return self._terminates[function]


def _denials(function: Function) -> list[Term]:
    """The calls of the function, in its body or in those that it reaches, that are not positive."""

    def is_recursive_call(term: Term) -> bool:
        return term.op == "call" and term.value is function

    def below(place: tuple[Term, bool]) -> list[tuple[Term, bool]]:
        term, is_positive = place
        parts = [
            (arg, is_positive and (term.op in _MONOTONE or (term.op == "ite" and index > 0)))
            for index, arg in enumerate(term.args)
        ]
        if term.op == "call" and term.value.body is not None and not is_recursive_call(term):
            parts.append((term.value.body, is_positive))
        return parts

    assert function.body is not None
    places = reachable([(function.body, True)], below)
    return [term for term, is_positive in places if is_recursive_call(term) and not is_positive]
